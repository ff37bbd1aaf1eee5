#include "trainer/commands.h"

namespace weft {

void AddLmCommand(Command /*program*/) {}

}  // namespace weft
