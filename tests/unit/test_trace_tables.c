/* Tables that the user describes, the published formats, and each warning. */
#include "tests/unit/trace_rig.h"

/* clang-format off */
static void columns_by_position(void **state)
{
    (void)state;
    EXPECT({"1 70 512\n2 80 900\n", "columns: 70 80", {.columns = "-,page,-"}},
           {"time,obj,size\n1,70,512\n", "columns: 70", {.columns = "-, Page, -"}},
           {"My trace\n\nwhen | what\n1 | 70\n", "columns: 70", {.columns = "-,page"}},
           {"(1, R)\n(2, W)\n", "columns: 1 2w", {.columns = "page,op"}},
           {"S 1000,4\nL 2000,8\n", "columns: 1w 2", {.columns = "op,address,-", .base = 16}},
           {"7 a b\n8 c\n9 d e f\n", "columns: 7 8 9", {.columns = "page,-"}},
           {"# 0 1000 1\n# 1 2000 4\n", "columns: 1 2w", {.columns = "#,op,address,-", .base = 16}},
           {"1a\n2b\n", "columns: 26 43", {.columns = "page", .base = 16}},
           {"5 3\n9 1\n", "columns: 5 6 7 9", {.columns = "page,count"}},
           {"4095 2\n", "columns: 0", {.columns = "address,size"}},
           {"4095 2\n", "columns: 0 1", {.columns = "address,size", .split = true}},
           {"4095 2\n", "columns: 0 1", {.columns = "offset,size"}},
           {"7 1024\n16 512\n", "columns: 0 1 2", {.columns = "sector,size"}},
           {"7 2\n", "columns: 7 8", {.columns = "sector,sectors", .page_size = 512}},
           {"7 8 9\n", "columns: 9/7", {.columns = "pid=3,page=1"}},
           {"1,2\n3,4,5\n", "!line 2: the row has more cells than the first", {.columns = "page,-"}},
           {"1 2 3\n4 5\n", "!line 2: the row has too few cells: \"4 5\" (read as --columns -,page,-)", {.columns = "-,page,-"}},
           {"1x,R\n2,R\n", "!line 1: '1x' is not", {.columns = "page,op"}},
           {"7:1:R\n8:2:W\n", "columns: 7/1 8/2w", {.columns = "pid,page,op"}},
           {"pid=7 addr=0x1000 op=W\n", "columns: 7/1w", {.columns = "pid,address,op"}},
           {"5: mem ReadReq 0x1000\n6: mem WriteReq 0x2000\n", "columns: 1 2w", {.columns = "-,-,op,address"}},
           {"| page | op |\n|---|:-:|\n| 1 | W |\n", "csv: 1w", {0}},
           {" a | b\n---+---\n 1 | W\n", "columns: 1w", {.columns = "page,op"}},
           {"1 peek\n2 poke\n", "!line 1: 'peek' is not an operation", {.columns = "page,op"}},
           {"{\"page\": 71, \"write\": false}\n{\"page\": 50, \"write\": true}\n", "!perhaps --columns -,-,page,-,-,op", {0}},
           {"7:1:R\n8:2:W\n", "!what the columns are, as in --columns", {0}},
           {"1a\n", "!say --base 16", {.columns = "page"}},
           {"1 16777217\n", "!limit of 16,777,216 pages", {.columns = "page,count"}},
           {"18446744073709551615 2\n", "!past the last 64-bit page", {.columns = "page,count"}},
           {"36028797018963968\n", "!more sectors than", {.columns = "sector"}});
}

static void columns_by_name(void **state)
{
    (void)state;
    EXPECT({"t,Block No,W?\n1,5,1\n", "columns: 5w", {.columns = "page=block no,op=W?"}},
           {"op,t,page\nw,1,5\n", "columns: 5w", {.columns = "page,op"}},
           {"t,lbn,dirty\n1,8,1\n", "columns: 1w", {.columns = "lbn,dirty"}},
           {"t,lbn\n1,8\n", "columns: 8", {.columns = "page=lbn", .format = "csv"}},
           {"# time, object\n1, 5\n", "columns: 5", {.columns = "page=object"}},
           {"gr\xc3\xb6\xc3\x9f" "e;gre\n1;2\n", "columns: 2", {.columns = "page=gre"}},
           {"a,b\n1,2\n", "!line 2: no header above this row has the names", {.columns = "page=c"}},
           {"1\n", "!did you mean 'page'?", {.columns = "pgae"}},
           {"1\n", "!needs one of page", {.columns = "op,-"}},
           {"1\n", "!needs only one of page", {.columns = "page,address"}},
           {"1\n", "!two columns are called op", {.columns = "page,op,op"}},
           {"1\n", "!a position from 1", {.columns = "page=0"}},
           {"1\n", "!'' is not page", {.columns = "page,"}},
           {"1\n", "!needs one of page", {.columns = ""}},
           {"1\n", "!give it or --columns", {.columns = "page", .format = "din"}});
}

static void base(void **state)
{
    (void)state;
    EXPECT({"W 4096\nR 0x3000\n", "addr-rw: 1w 3", {.base = 10}},
           {"W 8192\n", "addr-rw: 8w", {.base = 16}},
           {"1 8192\n0 4096\n", "din: 2w 1", {.base = 10}},
           {"8192\n4096\n", "addresses: 2 1", {.base = 10}},
           {"8192\n4096\n", "addresses: 8 4", {.base = 16}},
           {"address\n8192\n", "csv: 8", {.base = 16}},
           {"1\n", "!--base does not apply", {.base = 16, .format = "pages"}},
           {"1\n", "!--base is 10 or 16", {.base = 12}});
}

/* The first release ignored these columns, and was right to where a sure name stands beside them. */
static void likely_names_yield_to_sure_ones(void **state)
{
    (void)state;
    EXPECT({"page,modified\n1,yes\n2,no\n", "csv: 1w 2", {0}},
           {"page,dirty\n1,1.0\n2,0.0\n", "csv: 1w 2", {0}},
           {"page,dirty\n1,1\n2,0\n3,\n", "!line 4: the row has no operation", {0}},
           {"page,offset\n1,9000\n", "csv: 1 ?the column 'offset' is ignored", {0}},
           {"address,offset,disk\n4096,0,3\n", "csv: 1 ?columns 'offset', 'disk' are ignored", {0}},
           {"page,op,dirty\n1,r,1\n", "csv: 1 ?'dirty' is ignored", {0}},
           {"page,modified\n1,2024-05-01\n", "csv: 1 ?'modified' is ignored", {0}},
           {"page,opcode\n1,0\n2,1\n", "csv: 1 2 ?'opcode' is ignored", {0}},
           {"Source,block\npage\n3\n", "csv: 3", {0}},
           {"page,what\n1,R\n2,W\n", "!Say --columns page=1,op=2; or --columns page=1", {0}});
}

static void published_formats(void **state)
{
    (void)state;
    EXPECT({"100 2 0 0\n500 1 7 1\n", "arc: 100 101 500", {.format = "arc"}},
           {"0,7,1024,r,0.1\n1,7,512,W,0.2\n", "spc: 0/0 0/1 1/0w", {0}},
           {"1,hm,1,Write,4000,4200,9\n", "msr: 1/0w 1/1w 1/2w", {0}},
           {"Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime\n1,hm,0,Read,0,1,9\n", "msr: 0/0", {.format = "msr"}},
           {"1,hm,1,Read,0,512,9\n2,web,1,Read,0,512,9\n", "!line 2: 'web' is a second host", {0}},
           {"0x1000 IFETCH 1\n0x2000 BOFF 2\n0x3000 P_LOCK_WR 3\n", "dramsim: 1 2w 3", {0}},
           {"5 4096\n0 8192 12288\n", "ramulator: 1 2 3w", {.format = "ramulator"}},
           {"0x1000 R\n0x2000 W\n", "ramulator: 1 2w", {.format = "ramulator"}},
           {"2 1000\n3 0\n4 0\n1 2008\n", "din: 1 0 2w ?line 3: cache flushes", {.format = "din"}});
    static const char keys[] = "0,nz:u:aB,7,9,3,get,0\n0,nz:u:ab,7,9,3,set,60\n1,nz:u:aB,7,9,4,incr,0\n";
    struct reading reading = read_bytes(keys, sizeof keys - 1, (struct trace_options){0});
    assert_string_equal(reading.info.format, "twitter");
    assert_int_equal(reading.writes, 2);
    assert_true(reading.first[0] == reading.first[2] && reading.first[0] != reading.first[1]);
}

static void perf_and_drmemtrace(void **state)
{
    (void)state;
    EXPECT({" 70  70 0xffffffff817d4191 0x0165000     0 0x1e05080021 [kernel]:f\n"
            "70 71 0x40 0x6000 0x99000 4K 0 0x68100144 a:g\n", "perf: 70/5 70/6w", {0}},
           {" 700     1000\n 701     2000\n", "perf: 700/1 701/2", {.format = "perf"}},
           {"7/8 1000 401000\n", "perf: 7/1", {.format = "perf"}},
           {"    1000\n", "perf: 0/1", {.format = "perf"}},
           {"sh 7/8 1.5: 1 page-faults: 1000 x+0x0 (/a) 401000 f+0x1 (/a)\n", "perf: 7/1", {0}},
           {"sh 7 1.5: 1 spe: 1000 68100144 |OP STORE|LVL L1\n", "perf: 7/1w", {0}},
           {"sh 7 1.5: 1 page-faults: 1000 x (/a)\n\t401000 f (/a)\n\n", "perf: 7/1", {0}},
           {"sh 7 1.5: 1000\nsh 8 1.6: 1000\n", "perf: 7/1 8/1 ?-F +pid", {0}},
           {"sh 7 1.5: 0\nsh 7 1.6: 1000\n", "perf: 7/1 ?line 1: samples with address 0", {0}},
           {"sh 7 1.5: 1 page-faults: 401000 f+0x1 (/a)\n", "!perf script -F +addr", {0}},
           {"sh 7 1.5: 1 cpu-clock: \n\t401000 f (/a)\n", "!no data address", {.format = "perf"}},
           {"1: T9 <marker: version 4>\n"
            "2: T9 ifetch  10 byte(s) @ 0x0000000000001ffc f3 48 a5  rep movsq\n"
            "2: T9                                         00 26\n"
            "3: T8 pref-r-L1 1 byte(s) @ 0x0000000000009000 by PC 0x1ffc\n"
            "4: T8 write    8 byte(s) @ 0x0000000000003000 by PC 0x1ffc\n"
            "View tool results:\n  1 : total instructions\n", "drmemtrace: 1 2 3w ?line 4: prefetches", {.split = true}},
           {"1 1: W1.T3 read 8 byte(s) @ 0x1000\n", "!second workload", {.format = "drmemtrace"}},
           {"1: T9 read 8 byte(s) @ 0x1000\n2: T9 read 8 by", "!line 2: expected KIND", {0}});
}

static void doubts_are_voiced(void **state)
{
    (void)state;
    EXPECT({"1 70 512\n2 80 900\n3 70 512\n", "pages: 1 70 512 2 80 900 3 70 512 ?Line 1, \"1 70 512\", is read as references to pages 1 70 512", {0}},
           {"1 70 512\n2 80 900\n3 70 512\n", "pages: 1 70 512 2 80 900 3 70 512", {.format = "pages"}},
           {"W 4096\n", "addr-rw: 4w ?is read as a write to address 0x4096", {0}},
           {"W 4096\n", "addr-rw: 4w", {.format = "addr-rw"}},
           {"r 5a\nw 1f\n", "addr-rw: 0 0w ?--columns op,page --base 16", {0}},
           {"1 0x1000\n2 0x1000\n", "din: 1w 1 ?may hold pids", {0}},
           {"1 0x1000 R\n0 0x1000 R\n", "!column 3 holds operations", {0}},
           {"5 4096\n0 4160\n9 8192\n", "pid-page: 5/4096 0/4160 9/8192 ?--format ramulator", {0}},
           {"2 1000\n3 0\n0 2000\n", "pid-page: 2/1000 3/0 0/2000 ?--format din", {0}},
           {"R1 W2 R3 W1", "pages: R1 W2 R3 W1 ?\"1 2* 3\"", {0}},
           {"A R B W", "pages: A R B W ?not for operations", {0}},
           {"\n# 0 1000\n# 1 2000\n", "pages: ?3 lines were skipped, and no reference is left", {0}},
           {"page,op\n", "csv: ?no reference is left", {0}},
           {" \n\n", "pages:", {0}},
           {"1 2 3\n", "columns: 1 ?the last cells of each row are ignored", {.columns = "page"}},
           {"run 3\n1\n", "columns: 1 ?line 1: this does not fit the columns", {.columns = "page"}},
           {"1 0\n2 1\n", "columns: 2 ?line 1: requests of length 0", {.columns = "page,count"}},
           {"0 65536\n", "columns: 0 ?--split", {.columns = "address,size"}},
           {"00008192\n", "columns: 2 ?--base 16", {.columns = "address"}});
}
/* clang-format on */

static void a_files_name_settles_a_doubt(void **state)
{
    (void)state;
    EXPECT({"100 2 0 0\n500 1 7 1\n", "arc: 100 101 500", {.name = "OLTP.lis"}},
           {"7 2 5 9\n1 4 7 3\n", "pages: 7 2 5 9 1 4 7 3", {.name = "week1.lis"}},
           {"2 100a\n3 0\n3 2000\n", "din: 1 0 2", {.name = "a.lis/b.din.gz"}});
}

static void champsim(void **state)
{
    (void)state;
    /* The words of each instruction: its address, flags and registers, two stores, four loads. */
    const uint64_t words[] = {0x1000, 0,      0x5000, 0, 0x3000, 0, 0x4000, 0,
                              0x2004, 0x0101, 0,      0, 0,      0, 0,      0};
    char bytes[sizeof words];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (char)(words[i / 8] >> i % 8 * 8);
    struct reading reading = read_bytes(bytes, sizeof bytes, (struct trace_options){0});
    expect_reading(&reading, "champsim: 1 3 4 5w 2");
    reading = read_bytes(bytes, sizeof bytes - 1, (struct trace_options){.format = "champsim"});
    expect_reading(&reading, "!instruction 2 is cut off");
    bytes[64 + 8] = 7;
    reading = read_bytes(bytes, sizeof bytes, (struct trace_options){.format = "champsim"});
    expect_reading(&reading, "!instruction 2 is corrupt");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(columns_by_position),
        cmocka_unit_test(columns_by_name),
        cmocka_unit_test(base),
        cmocka_unit_test(likely_names_yield_to_sure_ones),
        cmocka_unit_test(published_formats),
        cmocka_unit_test(perf_and_drmemtrace),
        cmocka_unit_test(doubts_are_voiced),
        cmocka_unit_test(a_files_name_settles_a_doubt),
        cmocka_unit_test(champsim),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
