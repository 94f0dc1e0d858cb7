using System.Collections.Concurrent;
using PuppeteerSharp;

namespace Etmpc.Reports.Tests;

/// <summary>A test that needs Chromium. Without one it is skipped, unless ETMPC_REQUIRE_BROWSER is 1.</summary>
public sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute()
    {
        if (Browser.Executable is null && Environment.GetEnvironmentVariable("ETMPC_REQUIRE_BROWSER") != "1")
        {
            Skip = Browser.Missing;
        }
    }
}

/// <summary>One headless Chromium for all the tests of a class.</summary>
public sealed class Browser : IAsyncLifetime
{
    public const string Missing = "No Chromium or Chrome was found. Put one on PATH, or name it in ETMPC_BROWSER.";

    private const int PatienceMilliseconds = 180_000;
    private static readonly string[] Names = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "chrome.exe", "msedge.exe"];

    private IBrowser browser;

    public static string Executable { get; } = Environment.GetEnvironmentVariable("ETMPC_BROWSER") is { Length: > 0 } given
        ? given
        : (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).SelectMany(_ => Names, Path.Combine).FirstOrDefault(File.Exists);

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (browser is not null)
        {
            await browser.DisposeAsync();
        }
    }

    /// <summary>Opens a file, uses it, and returns all that it logged, threw, alerted or requested.</summary>
    public async Task<IReadOnlyCollection<string>> Visit(string file, Func<IPage, Task> use)
    {
        browser ??= await Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = Executable ?? throw new InvalidOperationException(Missing),
            Timeout = PatienceMilliseconds,
            DefaultViewport = new() { Width = 1280, Height = 1000 },
            Args =
            [
                "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",

                // Chromium refuses to start as root with its sandbox on.
                .. Environment.IsPrivilegedProcess && !OperatingSystem.IsWindows() ? ["--no-sandbox"] : Array.Empty<string>(),
            ],
        });

        var complaints = new ConcurrentQueue<string>();
        await using var page = await browser.NewPageAsync();
        page.DefaultTimeout = page.DefaultNavigationTimeout = PatienceMilliseconds;
        page.Console += (_, e) => complaints.Enqueue("console: " + e.Message.Text);
        page.PageError += (_, e) => complaints.Enqueue("error: " + e.Message);
        page.Dialog += (_, e) =>
        {
            complaints.Enqueue("dialog: " + e.Dialog.Message);
            _ = e.Dialog.Dismiss();
        };
        page.Request += (_, e) =>
        {
            if (!e.Request.IsNavigationRequest && !e.Request.Url.StartsWith("data:", StringComparison.Ordinal))
            {
                complaints.Enqueue("request: " + e.Request.Url);
            }
        };
        await page.GoToAsync(new Uri(file).AbsoluteUri);
        await use(page);
        return complaints;
    }
}
