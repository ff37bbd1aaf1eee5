#include "trainer/commands.h"

namespace weft {

void AddCombinedFlags(Command /*build*/, BuildOptions* /*options*/) {}

}  // namespace weft
