#include "trainer/commands.h"

namespace weft {

void AddLmFlags(Command /*build*/, BuildOptions* /*options*/) {}

}  // namespace weft
