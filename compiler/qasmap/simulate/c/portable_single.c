#include "sweep.h"

typedef float Real;
#include "portable.h"

#define ROUTINES portable_single
#include "routines.h"
