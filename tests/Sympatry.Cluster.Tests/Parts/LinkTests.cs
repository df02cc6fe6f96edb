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
            var sender = new Link(Here, There, wire.Add, _ => { });
            var receiver = new Link(There, Here, wire.Add, message => delivered.Add([.. message]));
            int[] sizes = [0, 1, Link.FrameBytes, .. Enumerable.Repeat(Link.FrameBytes + 1, 3), random.Next(20 * Link.FrameBytes), 7];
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
    public void A_message_is_left_alone_while_the_next_one_arrives()
    {
        List<byte[]> delivered = [];
        var receiver = new Link(There, Here, _ => { }, delivered.Add);
        var sender = new Link(Here, There, frame => receiver.Accept((Frame)frame), _ => { });
        for (byte step = 0; step < 5; step++)
        {
            sender.Send([.. Enumerable.Repeat(step, Link.FrameBytes + 1)]);
            Assert.All(delivered.Index().TakeLast(2), message => Assert.Equal([(byte)message.Index], message.Item.Distinct()));
        }
        Assert.Equal(5, delivered.Count);
    }

    [Fact]
    public void A_peer_that_does_not_answer_is_not_flooded()
    {
        List<IPartMessage> wire = [];
        new Link(Here, There, wire.Add, _ => { }).Send(new byte[100 * Link.FrameBytes]);
        Assert.Equal(Link.MostInFlight, wire.Count);
    }
}
