/* The field's own traces that are plain tables. docs/traces.md says where each is described. */
#include "trace/table/table.h"

#define TABLE .start = table_start, .parse = table_parse, .scan = table_scan

/* clang-format off */
const struct trace_format arc_format = {
    TABLE, .name = "arc", .shape = "BLOCK COUNT IGNORED REQUEST", .undetected = true, .suffix = ".lis",
    .table = {.columns = "page,count,number,number"}};

const struct trace_format spc_format = {
    TABLE, .name = "spc", .shape = "UNIT,SECTOR,BYTES,R|W,TIME",
    .table = {.columns = "pid,sector,size,op,number", .ragged = true,
              .reads = "r", .writes = "w"}};

const struct trace_format msr_format = {
    TABLE, .name = "msr", .shape = "TIME,HOST,DISK,Read|Write,OFFSET,BYTES,DELAY",
    .table = {.columns = "number,host,pid,op,offset,size,number",
              .reads = "read", .writes = "write"}};

const struct trace_format twitter_format = {
    TABLE, .name = "twitter", .shape = "TIME,KEY,BYTES,BYTES,CLIENT,OPERATION,TTL",
    .table = {.columns = "number,key,number,number,number,op,number",
              .reads = "get gets",
              .writes = "set add replace cas append prepend delete incr decr"}};

/* As in DRAMSim2 itself, P_LOCK_WR is a read. */
const struct trace_format dramsim_format = {
    TABLE, .name = "dramsim", .shape = "ADDRESS READ|WRITE CYCLE", .radix = 16,
    .table = {.columns = "address,op,number",
              .reads = "read ifetch p_mem_rd p_fetch p_lock_rd p_lock_wr",
              .writes = "write p_mem_wr boff"}};
/* clang-format on */
