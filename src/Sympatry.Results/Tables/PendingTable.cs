using Sympatry.Results.Files;

namespace Sympatry.Results.Tables;

/// <summary>A table that is being written, and appears in the folder when it is committed.</summary>
internal sealed class PendingTable : IDisposable
{
    private readonly PendingFile file;

    public PendingTable(Staging staging, TableLayout layout)
    {
        file = staging.Create(layout.FileName);
        Rows = new CsvWriter(file.Stream);
        Rows.Row(layout.Columns.Select(column => column.Name));
    }

    public CsvWriter Rows { get; }

    public void Commit()
    {
        Rows.Flush();
        file.Commit();
    }

    public void Dispose() => file.Dispose();
}
