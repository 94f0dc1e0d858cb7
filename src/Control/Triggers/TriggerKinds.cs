using System.Collections.Immutable;

namespace Etmpc.Control.Triggers;

/// <summary>The triggers that a scenario can name in <c>trigger.kind</c>.</summary>
public static class TriggerKinds
{
    private static ImmutableArray<Kind> _kinds =
    [
        new("intermittent", settings => new IntermittentTrigger(settings)),
        new("periodic", settings => new PeriodicTrigger(settings)),
        new("continuous", settings => new ContinuousTrigger(settings)),
        new("cost-decrease", settings => new CostDecreaseTrigger(settings)),
        new("predictive", settings => new PredictiveTrigger(settings)),
    ];

    /// <summary>The names of the built-in triggers, then of those registered in this process.</summary>
    public static IReadOnlyList<string> Names => [.. _kinds.Select(kind => kind.Name)];

    /// <summary>Adds a trigger for the life of the process. Do so before reading a scenario that names it.</summary>
    /// <param name="name">Its name in scenarios, where case does not matter.</param>
    /// <param name="create">Makes the trigger for a loop.</param>
    /// <exception cref="ArgumentException">The name is taken.</exception>
    public static void Register(string name, Func<TriggerSettings, Trigger> create)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ArgumentNullException.ThrowIfNull(create);
        var added = new Kind(name.ToLowerInvariant(), create);
        ImmutableInterlocked.Update(ref _kinds, kinds => kinds.Any(kind => kind.Name == added.Name)
            ? throw new ArgumentException($"There is already a trigger named '{added.Name}'.", nameof(name))
            : kinds.Add(added));
    }

    internal static Trigger Create(string name, TriggerSettings settings)
    {
        foreach (Kind kind in _kinds)
        {
            if (string.Equals(kind.Name, name, StringComparison.OrdinalIgnoreCase))
            {
                return kind.Create(settings);
            }
        }

        throw new InputException($"There is no trigger named '{name}'. The triggers are {string.Join(", ", Names)}.", "trigger.kind");
    }

    private sealed record Kind(string Name, Func<TriggerSettings, Trigger> Create);
}
