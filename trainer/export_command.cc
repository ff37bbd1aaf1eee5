#include "trainer/commands.h"

namespace weft {

void AddExportCommand(Command /*program*/) {}

}  // namespace weft
