using System.Text.RegularExpressions;
using Markdig;
using Markdig.Extensions.AutoIdentifiers;
using Markdig.Renderers.Html;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;

namespace Etmpc.Host.Tests.Docs;

/// <summary>A fenced block. One that follows <c>&lt;!-- not run: why --&gt;</c> takes too long, and its commands are only parsed.</summary>
internal sealed record Fence(string Language, string Text, bool IsRun)
{
    /// <summary>The lines that call etmpc, without a prompt, and with continued lines joined.</summary>
    public IEnumerable<string> Commands => Language is "sh" or "bash" or "console" or "text"
        ? Regex.Matches(Text.Replace("\\\n", " "), Language is "sh" or "bash" ? "(?m)^ *(etmpc .*)" : @"(?m)^\$ (etmpc .*)").Select(match => match.Groups[1].Value)
        : [];

    /// <summary>The name under which a scenario is saved for the page's later commands: its first line is <c># NAME.toml</c>.</summary>
    public string FileName => Language == "toml" && Regex.Match(Text, @"\A# (\S+\.toml)\n") is { Success: true } match ? match.Groups[1].Value : null;
}

/// <summary>The README or a page under docs/, as GitHub reads it.</summary>
internal sealed class ManualPage(string path)
{
    private static readonly MarkdownPipeline Pipeline = new MarkdownPipelineBuilder().UsePipeTables().UseAutoIdentifiers(AutoIdentifierOptions.GitHub).Build();

    private readonly MarkdownDocument document = Markdown.Parse(Repository.Read(path), Pipeline);

    public static IEnumerable<string> Paths => Directory.GetFiles(Repository.Root, "*.md")
        .Concat(Directory.GetFiles(Path.Combine(Repository.Root, "docs"), "*.md"))
        .Select(file => Path.GetRelativePath(Repository.Root, file).Replace('\\', '/')).Order();

    public IEnumerable<Fence> Fences => document.Descendants<FencedCodeBlock>().Select(block => new Fence(
        block.Info,
        block.Lines.ToString().ReplaceLineEndings("\n") + "\n",
        !(block.Parent.ElementAtOrDefault(block.Parent.IndexOf(block) - 1) is HtmlBlock note && note.Lines.ToString().StartsWith("<!-- not run: ", StringComparison.Ordinal))));

    public IEnumerable<string> RelativeLinks => document.Descendants<LinkInline>().Select(link => link.Url).Where(url => !Regex.IsMatch(url, "^[a-z]+:"));

    public IEnumerable<string> Anchors => document.Descendants<HeadingBlock>().Select(heading => heading.GetAttributes().Id);
}
