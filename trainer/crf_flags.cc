#include "trainer/commands.h"

namespace weft {

void AddCrfFlags(Command /*build*/, BuildOptions* /*options*/) {}

}  // namespace weft
