# Usage: awk -f sequence-type.awk PROFILES HITS SAMPLES
#
# PROFILES is a table as PubMLST has it: the type, a column for each locus, and perhaps clonal_complex.
# HITS is from `slpcpm screen --format hits`, for alleles named LOCUS_NUMBER. SAMPLES has a name a line.
# An allele is shown as 7 if exact, ~7 if whole with edits, 7? if in part, and - if absent.
BEGIN { FS = OFS = "\t" }
{ sub(/\r$/, "") }

FILENAME == ARGV[1] && FNR == 1 {
    header = "sample" OFS $1
    for (loci = 0; loci + 1 < NF && $(loci + 2) != "clonal_complex"; loci++) {
        locus[loci] = $(loci + 2)
        header = header OFS locus[loci]
    }
    print header
    next
}

FILENAME == ARGV[1] {
    profile = ""
    for (i = 0; i < loci; i++) profile = profile OFS $(i + 2)
    type[profile] = $1
}

FILENAME == ARGV[2] && match($1, /_[0-9]+$/) {
    key = $2 SUBSEP substr($1, 1, RSTART - 1)
    allele = substr($1, RSTART + 1)
    rank = $12 == "exact" ? 3 : $12 == "whole" ? 2 : 1
    allele = rank == 3 ? allele : rank == 2 ? "~" allele : allele "?"
    # A paralogue yields to a better hit. Two that are as good may be a mixed sample, so both show.
    if (rank > best[key]) call[key] = allele
    else if (rank == best[key] && !index("," call[key] ",", "," allele ",")) call[key] = call[key] "," allele
    if (rank > best[key]) best[key] = rank
}

FILENAME == ARGV[3] {
    profile = ""
    for (i = 0; i < loci; i++) profile = profile OFS (($1, locus[i]) in call ? call[$1, locus[i]] : "-")
    print $1, (profile in type ? type[profile] : "-") profile
}
