#include "trainer/commands.h"

namespace weft {

void AddTransducerFlags(Command /*build*/, BuildOptions* /*options*/) {}

}  // namespace weft
