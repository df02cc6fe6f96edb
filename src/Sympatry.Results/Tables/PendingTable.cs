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

        // Otherwise a power cut could leave the name with only a part of the content.
        file.Stream.Flush(flushToDisk: true);
        file.Commit();
    }

    public void Dispose() => file.Dispose();
}
