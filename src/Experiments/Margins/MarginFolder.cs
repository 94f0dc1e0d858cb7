using System.Text.Json;
using Etmpc.Control;
using Etmpc.Experiments.Results.Storage;

namespace Etmpc.Experiments.Margins;

/// <summary>Stores measured margins, and reads them back.</summary>
public static class MarginFolder
{
    /// <summary>The file that marks a folder as holding margins.</summary>
    internal const string MarkerFile = "margins.json";

    /// <summary>Writes margins to a new or empty folder, or over an earlier result, all or not at all.</summary>
    /// <exception cref="InputException">The folder holds other files or cannot be written to, or the disk is full.</exception>
    public static void Write(MarginResult result, string folder, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(result);
        StagedFolder.Replace(folder, MarkerFile, WriteFiles, cancellation);

        void WriteFiles(string staging)
        {
            JsonFile.Write(Path.Combine(staging, MarkerFile), json => WriteJson(json, result));
            using var table = new CsvWriter(Path.Combine(staging, "margins.csv"), "trigger", "quantity", "key", "theory", "proved", "measured", "fails_at");
            foreach (Margin margin in result.Margins)
            {
                table.Row().Add(margin.Trigger).Add(margin.Quantity.Word()).Add(margin.Key).Add(margin.Theory).Add(margin.Proved).Add(margin.Measured).Add(margin.FailsAt).End();
            }
        }
    }

    /// <summary>Reads stored margins.</summary>
    /// <exception cref="InputException">The folder holds none, or holds them in a newer format.</exception>
    public static MarginResult Read(string folder) => JsonFile.Read(Path.Combine(folder, MarkerFile), json => new MarginResult
    {
        Scenario = json.Text("scenario"),
        Seeds = json.Field("seeds").GetInt32(),
        Notes = json.Texts("notes"),
        Margins = json.List("margins", margin => new Margin
        {
            Trigger = margin.Text("trigger"),
            Quantity = Enum.GetValues<MarginQuantity>().Single(quantity => quantity.Word() == margin.Text("quantity")),
            Theory = margin.OptionalNumber("theory"),
            Proved = margin.Field("proved").GetBoolean(),
            Measured = margin.OptionalNumber("measured"),
            FailsAt = margin.OptionalNumber("fails_at"),
            Probes = margin.List("probes", probe => new MarginProbe
            {
                Value = probe.Number("value"),
                Runs = probe.Field("runs").GetInt32(),
                Failure = probe.Optional("failure")?.GetString(),
                Overrides = probe.Texts("overrides"),
            }),
        }),
    });

    /// <summary>The word for a quantity in files and on the command line.</summary>
    internal static string Word(this MarginQuantity quantity) =>
        quantity switch { MarginQuantity.Disturbance => "disturbance", MarginQuantity.Delay => "delay", _ => "loss" };

    /// <summary>The layout of <c>margins.json</c>, which is also what <c>--json</c> prints.</summary>
    internal static void WriteJson(Utf8JsonWriter json, MarginResult result)
    {
        json.WriteStartObject();
        json.WriteNumber("format", JsonFile.Format);
        json.WriteString("scenario", result.Scenario);
        json.WriteNumber("seeds", result.Seeds);
        json.WriteTexts("notes", result.Notes);
        json.WriteObjects("margins", result.Margins, margin =>
        {
            json.WriteString("trigger", margin.Trigger);
            json.WriteString("quantity", margin.Quantity.Word());
            json.WriteString("key", margin.Key);
            json.WriteOptional("theory", margin.Theory);
            json.WriteBoolean("proved", margin.Proved);
            json.WriteOptional("measured", margin.Measured);
            json.WriteOptional("fails_at", margin.FailsAt);
            json.WriteObjects("probes", margin.Probes, probe =>
            {
                json.WriteNumber("value", probe.Value);
                json.WriteNumber("runs", probe.Runs);
                json.WriteString("failure", probe.Failure);
                json.WriteTexts("overrides", probe.Overrides);
            });
        });
        json.WriteEndObject();
    }
}
