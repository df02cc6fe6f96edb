using Sympatry.Cluster.Protocol;

namespace Sympatry.Cluster.Tests.Protocol;

public sealed class BatchingTests
{
    private static readonly NodeId Alpha = new("alpha", 1);
    private static readonly NodeId Beta = new("beta", 1);

    private readonly List<int[]> sent = [];
    private readonly ReportBatcher batcher;

    public BatchingTests() => batcher = new ReportBatcher(batch => sent.Add([.. batch.Reports.Select(report => report.From.Rank)]));

    [Fact]
    public void A_report_leaves_at_once_unless_a_batch_is_still_unanswered()
    {
        Report(0, 1, 2);
        Assert.Equal([[0]], sent);

        batcher.Flush();
        Report(3);
        Assert.Equal([[0], [1, 2]], sent);

        batcher.Flush();
        batcher.Flush();
        Report(4);
        Assert.Equal([[0], [1, 2], [3], [4]], sent);
    }

    [Theory]
    [InlineData(5, 1)]
    [InlineData(1000, 4)]
    public void A_lost_answer_holds_reports_back_only_for_some_ticks(int nodes, int expectedTicks)
    {
        Report(0, 1);
        var ticks = 0;
        for (; sent.Count == 1 && ticks <= expectedTicks; ticks++)
            batcher.OnTick(ReportPace.ForNodes(nodes));

        Assert.Equal(expectedTicks, ticks);
    }

    [Fact]
    public void Many_reports_go_in_several_batches_and_in_order()
    {
        int[] ranks = [.. Enumerable.Range(0, ReportBatch.MaxReports + 2)];
        Report(ranks);
        batcher.Flush();

        Assert.Equal([1, ReportBatch.MaxReports, 1], sent.Select(batch => batch.Length));
        Assert.Equal(ranks, sent.SelectMany(batch => batch));
    }

    [Fact]
    public void Each_node_gets_its_own_orders_in_sequence()
    {
        var orders = Enumerable.Range(0, (2 * ReportBatch.MaxReports) + 1)
            .Select(rank => new StopPart(new PartId(rank % 2 == 0 ? Alpha : Beta, "job", rank))).ToList();

        var batches = OrderBatch.ByNode(orders).ToList();

        Assert.Equal([Alpha, Alpha, Beta], batches.Select(batch => batch.To));
        Assert.Equal(orders.OrderBy(order => order.To.Node == Beta), batches.SelectMany(batch => batch.Orders));
    }

    private void Report(params int[] ranks)
    {
        foreach (var rank in ranks)
            batcher.Add(new PartReport(new PartId(Alpha, "job", rank), "run", null, null, null, null));
    }
}
