# Folds the migrations into the statements that make a new database at once, since SQLite reads its
# whole schema again at each ALTER. An added column goes into its CREATE TABLE, where ALTER would
# have put it, and a view or trigger that is dropped is never made.

/^(--|$)/ { next }

/^ALTER TABLE [a-z_]+ ADD COLUMN [^;]*;/ {
    column = $0
    sub(/^ALTER TABLE [a-z_]+ ADD COLUMN /, "", column)
    sub(/;.*/, "", column)
    table = statement[made[$3]]
    if (!match(table, /,[^,]*\n +PRIMARY KEY \(/))
        match(table, /\);\n$/)
    statement[made[$3]] = substr(table, 1, RSTART - 1) ", " column substr(table, RSTART)
    next
}

/^DROP (VIEW|TRIGGER) [a-z_]+;$/ {
    statement[made[substr($3, 1, length($3) - 1)]] = ""
    next
}

/^(CREATE|ALTER|DROP|INSERT|UPDATE|DELETE) / { count++ }
/^CREATE / { made[$3] = count }
{ statement[count] = statement[count] $0 "\n" }

END {
    for (i = 1; i <= count; i++)
        printf "%s", statement[i]
}
