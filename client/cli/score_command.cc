#include "client/cli/commands.h"

namespace weft {

void AddScoreCommand(Command /*program*/) {}

}  // namespace weft
