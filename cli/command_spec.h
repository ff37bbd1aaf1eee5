#ifndef WEFT_CLI_COMMAND_SPEC_H_
#define WEFT_CLI_COMMAND_SPEC_H_

#include <string>
#include <vector>

// A program's command line as plain data, from which its man pages and completions are written.

namespace weft {

struct FlagSpec {
  std::vector<std::string> names;  // With their dashes. Empty if it is only positional.
  std::string help;
  std::string group;
  std::string value_name;  // Such as FILE. Empty if it takes no value.
  std::string default_value;
  std::vector<std::string> choices;
  std::vector<std::string> needs;
  std::vector<std::string> excludes;
  bool positional = false;
  bool required = false;
  bool many = false;  // It takes several values, or may be repeated.
  bool comma_separated = false;
};

struct CommandSpec {
  std::string name;
  std::string help;
  std::string footer;
  std::vector<FlagSpec> flags;
  std::vector<CommandSpec> subcommands;  // One level deep.
};

}  // namespace weft

#endif  // WEFT_CLI_COMMAND_SPEC_H_
