#include "trainer/commands.h"

namespace weft {

void AddClassesCommand(Command /*program*/) {}

}  // namespace weft
