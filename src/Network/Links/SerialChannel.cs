namespace Etmpc.Network.Links;

/// <summary>
/// Sends in the order of arrival. Under TDMA each slot has a queue of its own, and a message that outlasts its slot goes on
/// in the next cycle. Nothing can get ahead of a queued message, so its departure is known at once.
/// </summary>
internal sealed class SerialChannel(string name, NetworkSpec spec, int loops) : Channel(name, spec)
{
    private readonly NetworkSpec _spec = spec;
    private readonly Dictionary<long, Lane> _lanes = [];

    public static long SendingTime(long bytes, double bandwidth) => (long)Math.Clamp(Math.Ceiling(bytes * 8e9 / bandwidth), 1, Saturating.Ceiling);

    public override bool TryAccept(in Transfer transfer)
    {
        var timetable = Timetable.Of(_spec, loops, transfer.Packet.Loop);
        if (!_lanes.TryGetValue(timetable.Offset, out var lane))
        {
            _lanes[timetable.Offset] = lane = new Lane(timetable);
        }

        while (lane.Waiting.TryPeek(out var oldest) && oldest.Departure <= transfer.Sent)
        {
            lane.Held -= lane.Waiting.Dequeue().Size;
        }

        var size = SizeOf(transfer);
        var sendingTime = SendingTime(size, _spec.Bandwidth);
        if (!Admit(lane.Held, size, sendingTime))
        {
            return false;
        }

        lane.Booked = Saturating.Add(Math.Max(lane.Booked, timetable.OwnedBy(transfer.Sent)), sendingTime);
        var departure = Math.Max(timetable.TimeOf(lane.Booked), transfer.Sent);
        lane.Waiting.Enqueue(new Booking(departure, size));
        lane.Held += size;
        Depart(transfer, departure, sendingTime);
        return true;
    }

    protected override double Backlog(long time) => _lanes.Values.Sum(lane => (double)Math.Max(0, lane.Booked - lane.Timetable.OwnedBy(time)));

    private readonly record struct Booking(long Departure, long Size);

    private sealed class Lane(Timetable timetable)
    {
        public Timetable Timetable => timetable;

        public Queue<Booking> Waiting { get; } = new();

        /// <summary>The bytes in the queue.</summary>
        public long Held { get; set; }

        /// <summary>How much of the lane's own time has passed or is promised to a message.</summary>
        public long Booked { get; set; }
    }
}
