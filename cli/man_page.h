#ifndef WEFT_CLI_MAN_PAGE_H_
#define WEFT_CLI_MAN_PAGE_H_

#include <map>
#include <string>

#include "cli/command_spec.h"

namespace weft {

// A page for the program and one for each subcommand, by file name: weft.1, weft-translate.1.
std::map<std::string, std::string> ManPages(const CommandSpec& program, const std::string& version);

}  // namespace weft

#endif  // WEFT_CLI_MAN_PAGE_H_
