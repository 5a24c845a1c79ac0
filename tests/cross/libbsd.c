/* The little of libbsd that the engine calls, since Debian has no build of it for these hosts. */
#include <bsd/stdlib.h>
#include <bsd/string.h>
#include <stdio.h>

size_t strlcpy(char *to, const char *from, size_t size)
{
    return (size_t)snprintf(to, size, "%s", from);
}

size_t strlcat(char *to, const char *from, size_t size)
{
    size_t used = strlen(to);
    return used + strlcpy(to + used, from, size - used);
}

long long strtonum(const char *text, long long least, long long most, const char **problem)
{
    char *end;
    long long value = strtoll(text, &end, 10);
    *problem = end == text || *end || value < least || value > most ? "invalid" : NULL;
    return *problem ? 0 : value;
}
