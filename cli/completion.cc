#include "cli/completion.h"

#include <algorithm>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"

namespace weft {
namespace {

enum class ValueKind { kNone, kAnything, kChoice, kChoiceList, kPath, kFolder };

ValueKind KindOf(const FlagSpec& flag) {
  if (flag.value_name.empty()) return ValueKind::kNone;
  if (!flag.choices.empty()) {
    return flag.comma_separated ? ValueKind::kChoiceList : ValueKind::kChoice;
  }
  if (flag.value_name == "DIR") return ValueKind::kFolder;
  const bool path = flag.value_name == "FILE" || absl::EndsWith(flag.value_name, "PATH");
  return path ? ValueKind::kPath : ValueKind::kAnything;
}

// Whether a word that follows no flag may be a path: an argument, or the b of "--corpus a b".
bool TakesBarePaths(const CommandSpec& command) {
  return std::any_of(command.flags.begin(), command.flags.end(), [](const FlagSpec& flag) {
    const bool several = flag.many && flag.value_name != "NAME=PATH";
    return (flag.positional || several) && KindOf(flag) == ValueKind::kPath;
  });
}

std::string FunctionName(const CommandSpec& program) {
  return "_" + absl::StrReplaceAll(program.name, {{"-", "_"}});
}

// One word for bash or zsh.
std::string Quoted(absl::string_view text) {
  return "'" + absl::StrReplaceAll(text, {{"'", "'\\''"}}) + "'";
}

// Bash splits words at "=", so --flag=value arrives as three, and so does NAME=PATH.
constexpr char kBashScript[] = R"(@FUNCTION@() {
  local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD - 1]}
  local command='' kind='' flags bare choices
  ((COMP_CWORD == 1)) || command=${COMP_WORDS[1]}
  if [[ $word == = ]]; then
    word='' kind=path
  elif [[ $flag == = ]]; then
    flag=${COMP_WORDS[COMP_CWORD - 2]} kind=path
  fi
  case $command in
@COMMANDS@  esac
  if [[ -z $kind ]]; then
    kind=choice choices=$flags
    [[ $word == -* || -z $bare ]] || kind=${bare%% *} choices=${bare#* }
  fi
  COMPREPLY=()
  case $kind in
    choice) mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word") ;;
    list) mapfile -t COMPREPLY < <(compgen -P "${word%"${word##*,}"}" -W "$choices" -- "${word##*,}") ;;
    path) compopt -o default ;;
    folder) compopt -o dirnames ;;
  esac
}
complete -F @FUNCTION@ @PROGRAM@
)";

std::string BashValue(const FlagSpec& flag) {
  const std::string choices = " choices=" + Quoted(absl::StrJoin(flag.choices, " "));
  switch (KindOf(flag)) {
    case ValueKind::kChoice:
      return "kind=choice" + choices;
    case ValueKind::kChoiceList:
      return "kind=list" + choices;
    case ValueKind::kPath:
      return "kind=path";
    case ValueKind::kFolder:
      return "kind=folder";
    default:
      return "kind=anything";
  }
}

std::string BashCase(const std::string& pattern, const CommandSpec& command) {
  std::vector<std::string> names;
  std::string values;
  for (const FlagSpec& flag : command.flags) {
    names.insert(names.end(), flag.names.begin(), flag.names.end());
    if (flag.names.empty() || flag.value_name.empty()) continue;
    absl::StrAppend(&values, "        ", absl::StrJoin(flag.names, "|"), ") ", BashValue(flag),
                    " ;;\n");
  }
  std::string bare = TakesBarePaths(command) ? "path" : "";
  if (!command.subcommands.empty()) bare = "choice";
  for (const CommandSpec& subcommand : command.subcommands) bare += " " + subcommand.name;
  return absl::StrCat("    ", pattern, ")\n      flags=", Quoted(absl::StrJoin(names, " ")),
                      "\n      bare=", Quoted(bare), "\n      case $flag in\n", values,
                      "      esac ;;\n");
}

// The last line serves both ways of loading it: from $fpath, and by `source`.
constexpr char kZshScript[] = R"(#compdef @PROGRAM@

@FUNCTION@() {
  local command
  ((CURRENT == 2)) || command=$words[2]
  case $command in
@COMMANDS@  esac
}

if [[ $funcstack[1] == _@PROGRAM@ ]]; then @FUNCTION@ "$@"; else compdef @FUNCTION@ @PROGRAM@; fi
)";

std::string ZshText(absl::string_view text) {
  return absl::StrReplaceAll(text, {{"\\", "\\\\"}, {"[", "\\["}, {"]", "\\]"}, {":", "\\:"}});
}

std::string ZshAction(const FlagSpec& flag) {
  switch (KindOf(flag)) {
    case ValueKind::kChoice:
      return "(" + absl::StrJoin(flag.choices, " ") + ")";
    case ValueKind::kChoiceList:
      return "_sequence compadd - " + absl::StrJoin(flag.choices, " ");
    case ValueKind::kPath:
      return flag.value_name == "NAME=PATH" ? "{compset -P 1 '*=' && _files}" : "_files";
    case ValueKind::kFolder:
      return "_files -/";
    default:
      return " ";
  }
}

std::string ZshCase(const std::string& pattern, const CommandSpec& command) {
  std::string text = "    " + pattern + ")\n";
  if (pattern != "*") text += "      shift words; ((CURRENT--))\n";
  text += "      _arguments";
  const auto add = [&](const std::string& spec) { text += " \\\n        " + Quoted(spec); };
  for (const FlagSpec& flag : command.flags) {
    const bool valued = !flag.value_name.empty();
    for (const std::string& name : flag.names) {
      add(absl::StrCat(flag.many ? "*" : "", name, valued ? "=[" : "[", ZshText(flag.help), "]",
                       valued ? ":" + ZshText(flag.value_name) + ":" + ZshAction(flag) : ""));
    }
  }
  std::string subcommands;
  for (const CommandSpec& subcommand : command.subcommands) {
    absl::StrAppend(&subcommands, " ", subcommand.name, "\\:", Quoted(ZshText(subcommand.help)));
  }
  if (!subcommands.empty()) add("1:command:((" + subcommands + " ))");
  if (TakesBarePaths(command)) add("*:file:_files");
  return text + " ;;\n";
}

// Fills in a script with a case for each subcommand, and a last one for the program itself.
std::string FillScript(absl::string_view script, const CommandSpec& program,
                       std::string (*write_case)(const std::string&, const CommandSpec&)) {
  std::string cases;
  for (const CommandSpec& command : program.subcommands) cases += write_case(command.name, command);
  cases += write_case("*", program);
  return absl::StrReplaceAll(
      script,
      {{"@PROGRAM@", program.name}, {"@FUNCTION@", FunctionName(program)}, {"@COMMANDS@", cases}});
}

std::string FishQuoted(absl::string_view text) {
  return "'" + absl::StrReplaceAll(text, {{"\\", "\\\\"}, {"'", "\\'"}}) + "'";
}

std::string FishValue(const FlagSpec& flag) {
  const std::string choices = absl::StrJoin(flag.choices, " ");
  switch (KindOf(flag)) {
    case ValueKind::kNone:
      return "";
    case ValueKind::kChoice:
      return " -x -a " + FishQuoted(choices);
    case ValueKind::kChoiceList:
      return " -x -a " + FishQuoted("(__fish_append , " + choices + ")");
    case ValueKind::kPath:
      return " -r -F";
    case ValueKind::kFolder:
      return " -x -a '(__fish_complete_directories)'";
    default:
      return " -x";
  }
}

// `start` is the beginning of every line, with the condition under which it holds.
std::string FishLines(const std::string& start, const CommandSpec& command) {
  std::string text = TakesBarePaths(command) ? "" : start + " -f\n";
  for (const CommandSpec& subcommand : command.subcommands) {
    absl::StrAppend(&text, start, " -a ", subcommand.name, " -d ", FishQuoted(subcommand.help),
                    "\n");
  }
  for (const FlagSpec& flag : command.flags) {
    for (const std::string& name : flag.names) {
      const bool is_long = absl::StartsWith(name, "--");
      absl::StrAppend(&text, start, is_long ? " -l " : " -s ", name.substr(is_long ? 2 : 1),
                      FishValue(flag), " -d ", FishQuoted(flag.help), "\n");
    }
  }
  return text;
}

}  // namespace

std::string BashCompletion(const CommandSpec& program) {
  return FillScript(kBashScript, program, BashCase);
}

std::string ZshCompletion(const CommandSpec& program) {
  return FillScript(kZshScript, program, ZshCase);
}

std::string FishCompletion(const CommandSpec& program) {
  const std::string start = "complete -c " + program.name;
  if (program.subcommands.empty()) return FishLines(start, program);
  // Only the second word is the subcommand: in `mix --lm lm`, the last one is a folder.
  const std::string is_command = FunctionName(program) + "_is";
  std::string names;
  for (const CommandSpec& command : program.subcommands) names += " " + command.name;
  std::string text = absl::StrCat("function ", is_command,
                                  "\n    set -l words (commandline -opc)\n"
                                  "    contains -- \"$words[2]\" $argv\nend\n");
  text += FishLines(absl::StrCat(start, " -n 'not ", is_command, names, "'"), program);
  for (const CommandSpec& command : program.subcommands) {
    text += FishLines(absl::StrCat(start, " -n '", is_command, " ", command.name, "'"), command);
  }
  return text;
}

}  // namespace weft
