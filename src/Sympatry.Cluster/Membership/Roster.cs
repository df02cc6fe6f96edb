using Sympatry.Cluster.Protocol;
using Sympatry.Cluster.Storage;

namespace Sympatry.Cluster.Membership;

/// <param name="Certificate">Its thumbprint, or empty without TLS.</param>
/// <param name="Seen">Its last sign of life, by the database's clock.</param>
internal sealed record RosterEntry(string Id, string Address, string Version, string Certificate, long Seen = 0);

/// <summary>
/// The members, as the database knows them. One database has one cluster: a node founds it only when no member is alive,
/// and a node whose row is gone has been downed, whatever it believes itself.
/// </summary>
internal sealed class Roster(Database database)
{
    // Shorter than the time to down a node, so that a dead holder's lease has lapsed when the survivors need it.
    private const int AliveMilliseconds = 7000;

    private string IsAlive => $"seen > {database.Now} - {AliveMilliseconds}";

    /// <summary>
    /// The living members. If there are none and <paramref name="mayFound"/>, it enrols this node as the first, and gives it.
    /// </summary>
    public List<RosterEntry> FindOrFound(RosterEntry self, bool mayFound) => database.Exclusively(session =>
    {
        // This node holds the port, so an earlier life at its address is over.
        session.Execute("DELETE FROM sympatry_nodes WHERE address = @a", self.Address);
        var alive = session.Query(
            $"SELECT id, address, version, certificate, seen FROM sympatry_nodes WHERE {IsAlive} ORDER BY address",
            row => new RosterEntry(row.GetString(0), row.GetString(1), row.GetString(2), row.GetString(3), row.GetInt64(4)));
        if (alive.Count > 0 || !mayFound)
            return alive;
        session.Execute("DELETE FROM sympatry_nodes");
        Insert(session, self);
        return [self];
    });

    public void Enrol(RosterEntry self) => database.Use(session => Insert(session, self));

    /// <summary>False if the node has been evicted.</summary>
    public bool Beat(NodeId self) =>
        database.Use(session => session.Execute($"UPDATE sympatry_nodes SET seen = {database.Now} WHERE id = @a", self.ToString())) == 1;

    /// <summary>Does nothing if <paramref name="self"/> has been evicted first.</summary>
    public void Evict(NodeId node, NodeId self) => database.Exclusively(session => session.Execute(
        "DELETE FROM sympatry_nodes WHERE id = @a AND EXISTS (SELECT 1 FROM sympatry_nodes WHERE id = @b)",
        node.ToString(), self.ToString()));

    /// <summary>The lease lasts while its holder is alive, and only a member can take it.</summary>
    /// <param name="side">The members that this node can reach. One of them may still hold it from an earlier loss, and gives way.</param>
    public bool TryTakeLease(NodeId self, IReadOnlyList<NodeId> side) => database.Exclusively(session =>
    {
        var holders = session.Query($"SELECT id FROM sympatry_nodes WHERE holds_lease = 1 AND {IsAlive}", row => row.GetString(0));
        if (holders.Except(side.Append(self).Select(member => member.ToString())).Any()
            || session.Execute($"UPDATE sympatry_nodes SET holds_lease = 1, seen = {database.Now} WHERE id = @a", self.ToString()) == 0)
            return false;
        session.Execute("UPDATE sympatry_nodes SET holds_lease = 0 WHERE holds_lease = 1 AND id <> @a", self.ToString());
        return true;
    });

    public void ReleaseLease(NodeId self) =>
        database.Use(session => session.Execute("UPDATE sympatry_nodes SET holds_lease = 0 WHERE id = @a", self.ToString()));

    private int Insert(Session session, RosterEntry self) => session.Execute(
        $"INSERT INTO sympatry_nodes VALUES (@a, @b, @c, @d, {database.Now}, 0) ON CONFLICT (id) DO NOTHING",
        self.Id, self.Address, self.Version, self.Certificate);
}
