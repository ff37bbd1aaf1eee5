#include "trainer/commands.h"

namespace weft {

void AddMixCommand(Command /*program*/) {}

}  // namespace weft
