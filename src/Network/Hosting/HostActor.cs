using Akka.Actor;
using Etmpc.Network.Blocks;
using Etmpc.Network.Clocks;

namespace Etmpc.Network.Hosting;

/// <summary>
/// One process's part in one run. It prepares the job, greets the hosts that its blocks will talk to, and then serves
/// turns. It never computes on its own thread, so it answers pings however long a solve takes.
/// </summary>
internal sealed class HostActor(Open open, Func<string, Topology> prepare) : UntypedActor, IDisposable
{
    // How long a run is kept without a ping: far longer than the timeout, since a paused coordinator may yet go on.
    // A day at most, whatever the peer says, so that abandoned runs cannot fill the node for good.
    private readonly double _patience = Math.Clamp(2 * new SimTime(open.Timeout).Seconds, 60, 86_400);
    private readonly IActorRef _coordinator = Wire.Resolve(Context.System, open.ReplyTo);
    private readonly HashSet<int> _ungreeted = [];
    private HostState _state = HostState.Preparing;
    private string _detail = "";
    private HostedBlocks? _blocks;
    private ICancelable? _tick;
    private int _silentSeconds;
    private long _calls;

    private enum Signal
    {
        Second,
        Alarm,
    }

    public void Dispose()
    {
        _tick?.Cancel();
        _blocks?.Dispose();
    }

    protected override void PreStart()
    {
        Task.Run(() => prepare(open.Job)).PipeTo(Self, failure: fault => fault);
        CountSeconds();
    }

    protected override void PostStop() => Dispose();

    protected override void OnReceive(object message)
    {
        try
        {
            Handle(message);
        }
        catch (Exception fault)
        {
            // Whatever a peer sent, the node lives on, and the coordinator hears why this run cannot.
            Enter(HostState.Broken, fault.Message);
        }
    }

    private void Handle(object message)
    {
        switch (message)
        {
            case Ping ping:
                Heed(ping);
                break;
            case Signal.Second:
                CountSeconds();
                break;
            case Exception fault:
                Enter(HostState.Refused, (fault is AggregateException { InnerException: { } inner } ? inner : fault).Message);
                break;
            case Topology topology:
                IActorRef self = Self;
                _blocks = new HostedBlocks(open, topology, Context, _coordinator, () => self.Tell(Signal.Alarm));
                _ungreeted.UnionWith(_blocks.Neighbours());
                break;
            case BlockActors actors when actors.CountGroup():
                Enter(_ungreeted.Count == 0 ? HostState.Ready : HostState.Greeting);
                Greet();
                break;
            default:
                if (_state is HostState.Greeting or HostState.Ready)
                {
                    Serve(message, _blocks!);
                }

                break;
        }
    }

    private void Serve(object message, HostedBlocks blocks)
    {
        switch (message)
        {
            case Call call:
                _calls++;
                blocks.Take(call);
                break;
            case Answer answer:
                blocks.Forward(answer);
                break;
            case Parcel parcel:
                blocks.Hold(parcel);
                break;
            case Release release:
                blocks.Deliver(release);
                break;
            case Signal.Alarm:
                blocks.Pace();
                break;
            case Greeting greeting:
                if (greeting.Answers && _ungreeted.Remove(greeting.Host) && _ungreeted.Count == 0)
                {
                    Enter(HostState.Ready);
                }

                if (greeting.Asks)
                {
                    blocks.Peer(greeting.Host).Post(new Greeting { Run = open.Run, Host = open.Host, Answers = true, Asks = _ungreeted.Contains(greeting.Host) });
                }

                break;
        }
    }

    private void Heed(Ping ping)
    {
        _silentSeconds = 0;
        if (_state == HostState.Ready && ping.CallsSent != _calls)
        {
            Enter(HostState.Broken, "Its connection was reset, and messages were lost.");
        }

        Report(ping.Time);
        Greet();
        if (_state == HostState.Ready && ping.HasZero)
        {
            _blocks!.Go(new SimTime(ping.Zero));
        }
    }

    private void Greet()
    {
        if (_state == HostState.Greeting)
        {
            foreach (int host in _ungreeted)
            {
                _blocks!.Peer(host).Post(new Greeting { Run = open.Run, Host = open.Host, Asks = true });
            }
        }
    }

    private void Enter(HostState state, string detail = "")
    {
        (_state, _detail) = (state, detail);
        Report(echo: null);
    }

    private void Report(long? echo)
    {
        var status = new Status
        {
            Run = open.Run,
            Host = open.Host,
            Version = Wire.Version,
            State = _state,
            Detail = _detail,
            Clock = WallClock.Now.Nanoseconds,
            RepliesSent = _blocks?.RepliesSent ?? 0,
            Arithmetic = _blocks is null ? 0 : Arithmetic.Signature,
        };
        if (echo is { } time)
        {
            status.Echo = time;
        }

        if ((_state == HostState.Greeting ? _ungreeted.Min() : _blocks?.WaitingFor) is { } host)
        {
            status.WaitingFor = host;
        }

        _coordinator.Post(status);
    }

    // Seconds are counted, not read from a clock, so that a pause of this process is not held against the coordinator.
    private void CountSeconds()
    {
        _tick = Context.System.Scheduler.ScheduleTellOnceCancelable(TimeSpan.FromSeconds(1), Self, Signal.Second, Self);
        if (_silentSeconds++ > _patience)
        {
            Context.Stop(Self);
        }
    }
}
