namespace Etmpc.Network.Links;

/// <summary>How a message is cut into classical CAN frames, and how many nanoseconds they take.</summary>
/// <remarks>
/// Frame lengths include worst-case bit stuffing and the gap between frames: Davis, Burns, Bril and Lukkien, "Controller
/// Area Network (CAN) schedulability analysis: refuted, revisited and revised", Real-Time Systems 35 (2007).
/// Messages are segmented as in ISO 15765-2, without its flow-control frames.
/// </remarks>
internal readonly record struct CanFraming(double Bandwidth, bool Extended)
{
    /// <summary>A frame has eight data bytes, of which the first says where in the message it belongs.</summary>
    private const int Payload = 7;

    public long FullFrame => Frame(Payload + 1);

    /// <summary>How many full frames come before the last one, and how long the last one takes.</summary>
    public (long FullFrames, long LastFrame) Split(long bytes)
    {
        var carried = bytes + LengthField(bytes);
        var fullFrames = (carried - 1) / Payload;
        return (fullFrames, Frame(carried - fullFrames * Payload + 1));
    }

    /// <summary>A bound on the time for this many bytes, however they are divided among the messages.</summary>
    public long Longest(long bytes, int messages)
    {
        var (fullFrames, lastFrame) = Split(bytes + (messages - 1) * (LengthField(bytes) + Payload));
        return Saturating.Add(Saturating.Multiply(fullFrames, FullFrame), messages == 1 ? lastFrame : FullFrame);
    }

    /// <summary>The further bytes in which the first of several frames states the message's length.</summary>
    private static long LengthField(long bytes) => bytes <= Payload ? 0 : bytes <= 4095 ? 1 : 5;

    private long Frame(long dataBytes) =>
        (long)Math.Clamp(Math.Ceiling(((Extended ? 80 : 55) + 10 * dataBytes) * 1e9 / Bandwidth), 1, Saturating.Ceiling);
}
