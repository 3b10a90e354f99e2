/* The whole runtime as one translation unit, so that the compiler embeds one object. */
#include "arrays.c"
#include "decimal.c"
#include "errors.c"
#include "heap.c"
#include "oat.c"
#include "processor.c"
#include "sfu.c"
