#include "trainer/commands.h"

namespace weft {

void AddTuneCommand(Command /*program*/) {}

}  // namespace weft
