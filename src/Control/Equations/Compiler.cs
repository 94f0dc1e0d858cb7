using System.Buffers;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Etmpc.Control.Equations;

/// <summary>Computes outputs from a state and an input. The caller has checked the lengths behind the references.</summary>
internal delegate void Kernel(ref double x, ref double u, ref double first, ref double second);

/// <summary>Turns a tape into machine code that gives the same bits as the tape does.</summary>
internal static class Compiler
{
    /// <summary>Beyond this the JIT takes seconds and the stack frame grows large, so the tape is interpreted.</summary>
    private const int MostCompiledSteps = 10_000;

    /// <summary>A kernel that writes the first <paramref name="split"/> outputs to one buffer and the rest to the other.</summary>
    public static Kernel Compile(Tape tape, int states, int inputs, int split)
    {
        if (tape.Nodes.Length + tape.Outputs.Length > MostCompiledSteps)
        {
            return Interpret(tape, states, inputs, split);
        }

        // The unused first argument closes the delegate, which spares each call a shuffle of its arguments.
        Type reference = typeof(double).MakeByRefType();
        var method = new DynamicMethod("Model", null, [typeof(Tape), reference, reference, reference, reference], typeof(Compiler).Module, skipVisibility: true);
        ILGenerator il = method.GetILGenerator();
        var locals = new LocalBuilder?[tape.Nodes.Length];
        for (int step = 0; step < locals.Length; step++)
        {
            Expr node = tape.Nodes[step];
            if (node.IsConstant)
            {
                continue;
            }

            if (node.Operation == Operation.Variable)
            {
                Address(OpCodes.Ldarg_1, OpCodes.Ldarg_2, node.Index, states);
                il.Emit(OpCodes.Ldind_R8);
            }
            else
            {
                Load(tape.Left[step]);
                if (node.Right is not null)
                {
                    Load(tape.Right[step]);
                }

                Emit(il, node.Operation);
            }

            il.Emit(OpCodes.Stloc, locals[step] = il.DeclareLocal(typeof(double)));
        }

        for (int i = 0; i < tape.Outputs.Length; i++)
        {
            if (i < split)
            {
                il.Emit(OpCodes.Ldarg_3);
            }
            else
            {
                il.Emit(OpCodes.Ldarg_S, (byte)4);
            }

            Offset(i < split ? i : i - split);
            Load(tape.Outputs[i]);
            il.Emit(OpCodes.Stind_R8);
        }

        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<Kernel>(tape);

        void Address(OpCode first, OpCode second, int index, int count)
        {
            il.Emit(index < count ? first : second);
            Offset(index < count ? index : index - count);
        }

        void Offset(int index)
        {
            il.Emit(OpCodes.Ldc_I4, index * sizeof(double));
            il.Emit(OpCodes.Add);
        }

        void Load(int step)
        {
            if (locals[step] is { } local)
            {
                il.Emit(OpCodes.Ldloc, local);
            }
            else
            {
                il.Emit(OpCodes.Ldc_R8, tape.Nodes[step].Value);
            }
        }
    }

    /// <summary>Emits the operation on the doubles that are on the stack.</summary>
    public static void Emit(ILGenerator il, Operation operation)
    {
        switch (operation)
        {
            case Operation.Add: il.Emit(OpCodes.Add); break;
            case Operation.Subtract: il.Emit(OpCodes.Sub); break;
            case Operation.Multiply: il.Emit(OpCodes.Mul); break;
            case Operation.Divide: il.Emit(OpCodes.Div); break;
            case Operation.Negate: il.Emit(OpCodes.Neg); break;
            default: il.Emit(OpCodes.Call, Arithmetic.Method(operation)); break;
        }
    }

    private static Kernel Interpret(Tape tape, int states, int inputs, int split) => (ref x, ref u, ref first, ref second) =>
    {
        double[] values = ArrayPool<double>.Shared.Rent(tape.Nodes.Length);
        tape.Run(MemoryMarshal.CreateSpan(ref x, states), MemoryMarshal.CreateSpan(ref u, inputs), values);
        for (int i = 0; i < tape.Outputs.Length; i++)
        {
            (i < split ? ref Unsafe.Add(ref first, i) : ref Unsafe.Add(ref second, i - split)) = values[tape.Outputs[i]];
        }

        ArrayPool<double>.Shared.Return(values);
    };
}
