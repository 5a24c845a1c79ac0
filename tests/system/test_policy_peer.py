"""The policies that libCacheSim also has, against its misses on the LIRS traces."""

import harness

FRAMES = [20, 50, 100, 200, 500, 1000, 2000]

# Counted by libCacheSim at commit aa0fc40, with objects of size 1. Its LIRS ran without the
# demotion that it makes on a hit outside the stack; docs/performance.md explains.
MISSES = {
    "cpp": {
        "arc": [7447, 5987, 2077, 1360, 1282, 1229, 1223],
        "lirs": [7440, 4025, 2021, 1406, 1275, 1228, 1223],
        "sieve": [8278, 5039, 2756, 1457, 1286, 1229, 1223],
        "s3fifo": [8498, 4884, 2121, 1391, 1303, 1230, 1223],
    },
    "cs": {
        "arc": [6659, 6657, 6657, 6657, 6657, 6657, 1409],
        "lirs": [6659, 6623, 6422, 6025, 4849, 2799, 1409],
        "sieve": [6657, 6657, 6657, 6657, 6657, 6657, 1409],
        "s3fifo": [6659, 6657, 6657, 6657, 6657, 4307, 1409],
    },
    "gli": {
        "arc": [5934, 5932, 5932, 5932, 5932, 4733, 2562],
        "lirs": [5933, 5850, 5650, 5254, 4018, 2964, 2529],
        "sieve": [5934, 5932, 5932, 5932, 5932, 4130, 2562],
        "s3fifo": [5944, 5947, 5947, 5947, 5045, 3907, 2879],
    },
    "loop": {
        "arc": [505500, 505500, 505500, 505500, 505500, 505500, 1011],
        "lirs": [496019, 481049, 456099, 406698, 258495, 11490, 1011],
        "sieve": [505500, 505500, 505500, 505500, 505500, 505500, 1011],
        "s3fifo": [505500, 505500, 505500, 505500, 505500, 52465, 1011],
    },
    "multi1": {
        "arc": [15365, 12026, 9270, 8334, 8025, 7969, 2659],
        "lirs": [15450, 11313, 9007, 8228, 6993, 5016, 2631],
        "sieve": [15356, 14617, 11839, 9296, 8044, 7970, 2659],
        "s3fifo": [14847, 11432, 9001, 8322, 8104, 6689, 2658],
    },
}


class PeerTest(harness.Case):
    def test_faults_equal_the_misses_of_libcachesim(self):
        for trace, policies in MISSES.items():
            rows = self.json("--standalone", "replay", harness.shared(f"traces/{trace}.trace.gz"),
                             "--frames", ",".join(map(str, FRAMES)), "--policy", ",".join(policies))
            expected = {(policy, frames): count for policy, counts in policies.items()
                        for frames, count in zip(FRAMES, counts)}
            with self.subTest(trace):
                self.assertEqual({(row["policy"], row["frames"]): row["faults"] for row in rows},
                                 expected)


if __name__ == "__main__":
    harness.main()
