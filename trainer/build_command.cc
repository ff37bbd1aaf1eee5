#include "trainer/commands.h"

namespace weft {

void AddBuildCommand(Command /*program*/) {}

}  // namespace weft
