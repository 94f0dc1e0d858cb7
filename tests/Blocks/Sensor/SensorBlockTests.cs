using Etmpc.Protocol;
using Etmpc.Sensor;

namespace Etmpc.Blocks.Tests.Sensor;

public class SensorBlockTests
{
    [Fact]
    public void Copies_and_overtaken_messages_are_not_passed_on()
    {
        var sensor = new Bench(new SensorBlock(0));
        uint[] serials = [2, 2, 1, 3];
        Assert.Equal([1, 0, 0, 1], serials.Select(serial => sensor.Give(new Measure { Order = new Order { Serial = serial } }).Messages.Count));
        Assert.Equal([1, 0, 0, 1], serials.Select(serial => sensor.Give(new State { Reading = new Reading { Serial = serial } }).Messages.Count));
    }
}
