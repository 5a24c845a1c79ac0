/* Reads a trace's events, and says in steps what each of them means to the kernel's memory. */
#ifndef PREDICT_TRANSLATE_H
#define PREDICT_TRANSLATE_H

#include "predict/script.h"
#include "replay/reading.h"

/*
 * Writes the script of a whole trace. Unless `charge_code`, the program, its libraries and what
 * else is installed count as cached already, and as somebody else's.
 */
bool translate_trace(struct reading *reading, bool charge_code, struct script_writer *writer,
                     struct error *err);

#endif
