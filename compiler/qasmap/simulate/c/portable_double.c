#include "sweep.h"

typedef double Real;
#include "portable.h"

#define ROUTINES portable_double
#include "routines.h"
