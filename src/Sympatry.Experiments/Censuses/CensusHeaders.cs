using Sympatry.Experiments.Tables;

namespace Sympatry.Experiments.Censuses;

/// <summary>The usual names of a census's columns, spelt as <see cref="Labels.Key"/> gives them.</summary>
internal static class CensusHeaders
{
    /// <summary>The surest first.</summary>
    public static readonly string[] Species =
    [
        "species", "speciesname", "scientificname", "spp", "sp", "taxon", "taxa", "taxonname", "latinname", "binomial",
        "speciescode", "speciesid", "spcode", "sppcode", "taxonid", "otu", "morphospecies", "especie", "espèce", "espécie",
    ];

    public static readonly string[] Abundance =
    [
        "abundance", "abundances", "abund", "count", "counts", "individuals", "individualcount", "nindividuals",
        "numberofindividuals", "totalcount", "totalabundance",
    ];

    /// <summary>Names that stand for the abundance only when there is none of the surer ones.</summary>
    public static readonly string[] VagueAbundance = ["n", "freq", "frequency", "number", "num", "quantity", "total"];

    private static readonly string[] Sites =
    [
        "site", "plot", "subplot", "quadrat", "transect", "sample", "station", "location", "locality", "stand", "stake", "trap", "cell",
        "block", "replicate", "releve", "relevé", "survey", "census", "column", "col", "year", "month", "day", "date", "time", "season",
        "latitude", "longitude", "lat", "lon", "long", "elevation", "habitat", "treatment", "observer", "tag", "note", "comment",
    ];

    /// <summary>Whether the column says where or when, as "Plot", "site_id" and "years" do.</summary>
    public static bool IsSite(string header)
    {
        var key = Labels.Key(header);
        return Labels.IsIndex(header) || Sites.Any(site =>
            key.StartsWith(site, StringComparison.Ordinal)
                && key[site.Length..] is "" or "s" or "id" or "no" or "number" or "name" or "code");
    }

    /// <summary>Such a column may as well count something, as "cells" or "traps" may.</summary>
    public static bool IsPluralSite(string header) => Labels.Key(header) is [.. var singular, 's'] && Sites.Contains(singular);

    /// <summary>Whether it names one place or time among several, as "Site1" and "plot_12" do.</summary>
    public static bool IsNumberedSite(string header) =>
        Labels.Key(header) is [.., >= '0' and <= '9'] key && Sites.Contains(key.TrimEnd("0123456789".ToCharArray()));
}
