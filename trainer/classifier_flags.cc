#include "trainer/commands.h"

namespace weft {

void AddClassifierFlags(Command /*build*/, BuildOptions* /*options*/) {}

}  // namespace weft
