using System.CommandLine;

var root = new RootCommand("Simulates how populations split and diversify, on one machine or many.");
return await root.Parse(args).InvokeAsync();
