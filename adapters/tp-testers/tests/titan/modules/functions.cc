#include "Cases.hh"

namespace Cases {

INTEGER twice(const INTEGER& n) { return n * 2; }

void crash() { *static_cast<volatile int*>(0) = 0; }

}
