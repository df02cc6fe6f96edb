using System.Text;

namespace Sympatry.Cli.Output;

/// <summary>Drops what a closed terminal can no longer take, so that progress cannot end a run that is saving after a hang-up.</summary>
internal sealed class HangUpProofWriter(TextWriter terminal) : TextWriter
{
    public override Encoding Encoding => terminal.Encoding;

    public override void Write(char value) => Write(value.ToString());

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void WriteLine(string? value) => Write(value + NewLine);

    public override void Write(string? value)
    {
        try
        {
            terminal.Write(value);
        }
        catch (IOException)
        {
            // Nobody is left to read it.
        }
    }
}
