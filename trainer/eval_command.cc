#include "trainer/commands.h"

namespace weft {

void AddEvalCommand(Command /*program*/) {}

}  // namespace weft
