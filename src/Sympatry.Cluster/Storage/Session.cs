using System.Data.Common;

namespace Sympatry.Cluster.Storage;

/// <summary>One open connection. Statements take their arguments as @a, @b and so on, and stay prepared while it is open.</summary>
internal sealed class Session(DbConnection connection) : IDisposable
{
    private static readonly string[] Names = ["@a", "@b", "@c", "@d", "@e", "@f", "@g", "@h", "@i"];
    private readonly Dictionary<string, DbCommand> commands = [];
    private DbTransaction? transaction;

    public int Execute(string sql, params ReadOnlySpan<object> arguments) => Bind(sql, arguments).ExecuteNonQuery();

    public List<T> Query<T>(string sql, Func<DbDataReader, T> read, params ReadOnlySpan<object> arguments)
    {
        using var reader = Bind(sql, arguments).ExecuteReader();
        List<T> rows = [];
        while (reader.Read())
            rows.Add(read(reader));
        return rows;
    }

    /// <summary>Runs many statements, in one round trip where the database is across a network.</summary>
    public void ExecuteAll(IReadOnlyList<Statement> statements)
    {
        if (!connection.CanCreateBatch)
        {
            foreach (var statement in statements)
                Execute(statement.Sql, statement.Arguments);
            return;
        }
        using var batch = connection.CreateBatch();
        batch.Transaction = transaction;
        foreach (var statement in statements)
        {
            var command = batch.CreateBatchCommand();
            command.CommandText = statement.Sql;
            Assign(command.Parameters, command.CreateParameter, statement.Arguments);
            batch.BatchCommands.Add(command);
        }
        batch.ExecuteNonQuery();
    }

    public T InTransaction<T>(Func<Session, T> work)
    {
        using var begun = connection.BeginTransaction();
        transaction = begun;
        try
        {
            var result = work(this);
            begun.Commit();
            return result;
        }
        finally
        {
            transaction = null;
        }
    }

    public void Dispose()
    {
        foreach (var command in commands.Values)
            command.Dispose();
        connection.Dispose();
    }

    private static void Assign(DbParameterCollection parameters, Func<DbParameter> create, ReadOnlySpan<object> arguments)
    {
        while (parameters.Count < arguments.Length)
        {
            var parameter = create();
            parameter.ParameterName = Names[parameters.Count];
            parameters.Add(parameter);
        }
        for (var index = 0; index < arguments.Length; index++)
            parameters[index].Value = arguments[index];
    }

    private DbCommand Bind(string sql, ReadOnlySpan<object> arguments)
    {
        if (!commands.TryGetValue(sql, out var command))
        {
            commands[sql] = command = connection.CreateCommand();
            command.CommandText = sql;
        }
        command.Transaction = transaction;
        Assign(command.Parameters, command.CreateParameter, arguments);
        return command;
    }
}

internal readonly record struct Statement(string Sql, object[] Arguments);
