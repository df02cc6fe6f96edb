using Sympatry.Cluster.Parts;
using Sympatry.Cluster.Protocol;

namespace Sympatry.Cluster.Tests.Parts;

public sealed class LinkTests
{
    private static readonly PartId Here = new(new NodeId("a:1", 1), "job", 0), There = new(new NodeId("b:1", 2), "job", 1);

    [Fact]
    public void Messages_arrive_whole_once_and_in_order_however_frames_are_lost_delayed_and_repeated()
    {
        for (var seed = 0; seed < 100; seed++)
        {
            var random = new Random(seed);
            List<IPartMessage> wire = [];
            List<byte[]> delivered = [];
            var (sender, receiver) = (new Link(Here, There, wire.Add, _ => { }), new Link(There, Here, wire.Add, delivered.Add));
            int[] sizes = [0, 1, Link.FrameBytes, Link.FrameBytes + 1, random.Next(20 * Link.FrameBytes), 7];
            var messages = sizes.Select(size => new byte[size]).ToList();
            messages.ForEach(random.NextBytes);
            messages.ForEach(sender.Send);

            for (var turn = 0; delivered.Count < messages.Count || wire.Count > 0; turn++)
            {
                Assert.True(turn < 100_000, $"Seed {seed} stalled.");
                if (wire.Count == 0 || random.Next(10) == 0)
                {
                    sender.Pulse();
                    continue;
                }
                var (index, fate) = (random.Next(wire.Count), random.Next(10));
                var message = wire[index];
                if (fate > 1)
                    wire.RemoveAt(index);
                if (fate < 7 && message is Frame frame)
                    receiver.Accept(frame);
                else if (fate < 7)
                    sender.Accept((FramesReceived)message);
            }
            Assert.Equal(messages.Count, delivered.Count);
            Assert.All(
                messages.Zip(delivered),
                pair => Assert.True(pair.First.AsSpan().SequenceEqual(pair.Second), $"Seed {seed} changed a message."));
        }
    }

    [Fact]
    public void A_peer_that_does_not_answer_is_not_flooded()
    {
        List<IPartMessage> wire = [];
        new Link(Here, There, wire.Add, _ => { }).Send(new byte[100 * Link.FrameBytes]);
        Assert.Equal(Link.MostInFlight, wire.Count);
    }
}
