// What starting .NET costs, with nothing done.
return 0;
