namespace Sympatry.Cli.Running;

internal static class FullDisk
{
    // ENOSPC, Linux's and macOS's EDQUOT, and Windows's two codes for a full disk.
    public static bool Caused(Exception error) =>
        error.GetBaseException() is IOException { HResult: var code } && (code & 0xFFFF) is 28 or 122 or 69 or 112 or 39;
}
