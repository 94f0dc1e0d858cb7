namespace Etmpc.Control.Design;

/// <summary>The paper's bounds on the disturbance, the error and the time. For finite arguments each is finite.</summary>
internal static class Bounds
{
    /// <summary>What Δ_min is where nothing limits it, in seconds. It still fits a clock that counts nanoseconds.</summary>
    public const double Forever = 1e9;

    /// <summary>
    /// L_f T* counts as no more than this. The bounds are below 1e-260 by then, which is zero for every purpose, and
    /// Δ_min needs the ratio of two of them, which an underflow would lose.
    /// </summary>
    private const double LargestExponent = 600;

    /// <summary>ŵ_max of Lemma 1: the largest disturbance under which Φ is invariant.</summary>
    public static double WHat(double lambdaMin, double epsilon) => epsilon * lambdaMin / 4;

    /// <summary>w̃_max of Theorem 1: the largest disturbance under which every update is feasible.</summary>
    public static double WTilde(double lambdaMin, double alpha, double epsilonF, double lipschitz, double firstTStar) =>
        lambdaMin * (1 - alpha) * epsilonF * Decay(lipschitz, firstTStar) / 4;

    /// <summary>(ε − ε_f) e^(−L_f T*): how far from the plan the state may be at an update.</summary>
    public static double ErrorBound(double epsilon, double epsilonF, double lipschitz, double tStar) => (epsilon - epsilonF) * Decay(lipschitz, tStar);

    /// <summary>Δ_min: the time that a disturbance of size <paramref name="w"/> needs to take the error from zero to its bound.</summary>
    public static double MinimumInterval(double epsilon, double epsilonF, double lipschitz, double tStar, double w)
    {
        double bound = ErrorBound(epsilon, epsilonF, lipschitz, tStar);
        if (w <= 0)
        {
            return Forever;
        }

        double linear = bound / w, growth = lipschitz * linear;
        double interval = lipschitz == 0 ? linear
            : double.IsInfinity(growth) ? Math.Max(Math.Log(lipschitz) + Math.Log(bound) - Math.Log(w), 1) / lipschitz
            : linear * LogRatio(growth);
        return Math.Min(interval, Forever);
    }

    /// <summary>
    /// The error at which the trigger fires: from there it could reach its bound within <paramref name="lookAhead"/>.
    /// It is exactly zero when that is Δ_min, and negative beyond.
    /// </summary>
    public static double Threshold(double epsilon, double epsilonF, double lipschitz, double tStar, double w, double lookAhead)
    {
        double interval = MinimumInterval(epsilon, epsilonF, lipschitz, tStar, w);
        double threshold = (ErrorBound(epsilon, epsilonF, lipschitz, tStar) * Math.Exp(-lipschitz * lookAhead)) - (w * lookAhead * DecayRatio(lipschitz * lookAhead));
        return lookAhead == interval ? 0 : lookAhead < interval ? Math.Max(threshold, 0) : Math.Min(threshold, 0);
    }

    /// <summary>The largest latency under which the theorems carry over: half of the first plan's Δ_min.</summary>
    public static double DelayMargin(double epsilon, double epsilonF, double lipschitz, double firstTStar, double w) =>
        MinimumInterval(epsilon, epsilonF, lipschitz, firstTStar, w) / 2;

    /// <summary>T*_0 / α of Theorem 2: the time by which the state is in Φ.</summary>
    public static double TimeBound(double firstTStar, double alpha) => Math.Min(firstTStar / alpha, double.MaxValue);

    private static double Decay(double lipschitz, double time) => Math.Exp(-Math.Min(lipschitz * time, LargestExponent));

    /// <summary>ln(1 + x) / x, accurate near zero (Goldberg, What Every Computer Scientist Should Know, 1991, theorem 4).</summary>
    private static double LogRatio(double x)
    {
        double sum = 1 + x;
        return sum == 1 ? 1 : Math.Log(sum) / (sum - 1);
    }

    /// <summary>(1 − e^(−x)) / x, accurate near zero by the same device.</summary>
    private static double DecayRatio(double x)
    {
        double decay = Math.Exp(-x);
        return decay == 1 ? 1 : (1 - decay) / (x > 1 ? x : -Math.Log(decay));
    }
}
