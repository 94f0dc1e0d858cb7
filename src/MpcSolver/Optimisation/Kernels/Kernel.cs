namespace Etmpc.MpcSolver.Optimisation.Kernels;

/// <summary>The order in which a kernel visits the intervals.</summary>
internal enum Traversal
{
    /// <summary>Several at once, one in each vector lane.</summary>
    Across,
    Forward,
    Backward,
}

/// <summary>A tape made ready to run over every interval of a workspace. Immutable, so solvers share it.</summary>
internal abstract class Kernel
{
    /// <summary>Beyond about this many instructions the JIT stops optimising, and is slow as well.</summary>
    public const int LargestCompiled = 1800;

    /// <summary>Code for all intervals at once: compiled if it is short, and interpreted otherwise, to the same bits.</summary>
    public static Kernel Across(Tape tape)
    {
        Instruction[] code = tape.Schedule();
        return code.Length <= LargestCompiled ? new CompiledKernel(code, Traversal.Across) : new InterpretedKernel(code);
    }

    /// <summary>Code for one interval after another.</summary>
    public static Kernel Sweep(Tape tape, Traversal direction) => new CompiledKernel(tape.Schedule(), direction);

    public abstract void Run(Workspace workspace);
}
