using Sympatry.Cluster.Protocol;

namespace Sympatry.Cluster.Parts;

/// <summary>
/// One end of an ordered, reliable exchange between two parts, over messages that may be lost, late or repeated.
/// It cuts a large message into frames and caps those in flight, since a flood would hold up the cluster's heartbeats.
/// </summary>
/// <param name="deliver">
/// May use a message until the second after it has come, which parts in lockstep always do. Its array is then filled again.
/// </param>
internal sealed class Link(PartId self, PartId peer, Action<IPartMessage> post, Action<byte[]> deliver)
{
    public const int FrameBytes = 64 << 10, MostInFlight = 16;
    private const int FirstPatience = 2, MostPatience = 16, FramesPerReceipt = MostInFlight / 2;

    private readonly Queue<Frame> waiting = [], inFlight = [];
    private readonly Dictionary<long, Frame> early = [];
    private readonly List<byte[]> pieces = [];
    private byte[] last = [], beforeLast = [];
    private long sent, received;
    private int quietPulses, patience = FirstPatience;

    public void Send(byte[] message)
    {
        // Within one node nothing is serialised, so there is nothing to gain by cutting.
        var size = self.Node == peer.Node ? int.MaxValue : FrameBytes;
        var start = 0;
        do
        {
            var end = start + Math.Min(size, message.Length - start);
            waiting.Enqueue(new Frame(
                peer, self, sent++, end == message.Length, end - start == message.Length ? message : message[start..end]));
            start = end;
        }
        while (start < message.Length);
        Pump();
    }

    public void Accept(Frame frame)
    {
        var due = frame.Number != received || frame.EndsMessage || frame.Number % FramesPerReceipt == 0 || early.Count > 0;
        if (frame.Number >= received)
            early[frame.Number] = frame;
        while (early.Remove(received, out var next))
        {
            received++;
            pieces.Add(next.Value);
            if (next.EndsMessage)
                deliver(Assemble());
        }
        if (due)
            post(new FramesReceived(peer, self, received));
    }

    public void Accept(FramesReceived receipt)
    {
        while (inFlight.TryPeek(out var oldest) && oldest.Number < receipt.Count)
        {
            inFlight.Dequeue();
            (quietPulses, patience) = (0, FirstPatience);
        }
        Pump();
    }

    /// <summary>Sends again what has gone unanswered, less often each time.</summary>
    public void Pulse()
    {
        if (inFlight.Count == 0 || ++quietPulses < patience)
            return;
        (quietPulses, patience) = (0, Math.Min(2 * patience, MostPatience));
        foreach (var frame in inFlight)
            post(frame);
    }

    private void Pump()
    {
        while (inFlight.Count < MostInFlight && waiting.TryDequeue(out var frame))
        {
            inFlight.Enqueue(frame);
            post(frame);
        }
    }

    private byte[] Assemble()
    {
        var message = pieces[0];
        if (pieces.Count > 1)
        {
            var length = pieces.Sum(piece => piece.Length);
            message = beforeLast.Length == length ? beforeLast : GC.AllocateUninitializedArray<byte>(length);
            (beforeLast, last) = (last, message);
            var at = 0;
            foreach (var piece in pieces)
            {
                piece.CopyTo(message, at);
                at += piece.Length;
            }
        }
        pieces.Clear();
        return message;
    }
}
