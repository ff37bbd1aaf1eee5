#include "trainer/commands.h"

namespace weft {

void AddAlignCommand(Command /*program*/) {}

}  // namespace weft
