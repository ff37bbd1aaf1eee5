#include "cli/man_page.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace weft {
namespace {

// Text that roff prints as it is, so that a command can be copied from the page.
std::string Roff(absl::string_view text) {
  const std::string escaped = absl::StrReplaceAll(text, {{"\\", "\\e"},
                                                         {"-", "\\-"},
                                                         {"'", "\\(aq"},
                                                         {"\"", "\\(dq"},
                                                         {"`", "\\(ga"},
                                                         {"^", "\\(ha"},
                                                         {"~", "\\(ti"},
                                                         {"\n.", "\n\\&."}});
  return absl::StartsWith(escaped, ".") ? "\\&" + escaped : escaped;
}

std::string Bold(absl::string_view text) { return "\\fB" + Roff(text) + "\\fR"; }
std::string Italic(absl::string_view text) { return "\\fI" + Roff(text) + "\\fR"; }

std::string BoldList(const std::vector<std::string>& items) {
  return absl::StrJoin(items, ", ",
                       [](std::string* out, const std::string& item) { *out += Bold(item); });
}

std::string Sentence(absl::string_view text) { return Roff(absl::StripSuffix(text, ".")) + ".\n"; }

// "--out DIR", with every spelling of the flag.
std::string Spelling(const FlagSpec& flag) {
  std::string text = BoldList(flag.names);
  if (!flag.value_name.empty()) text += (text.empty() ? "" : " ") + Italic(flag.value_name);
  if (flag.positional && !flag.names.empty()) text += ", or " + Italic(flag.value_name) + " alone";
  return flag.many ? text + "..." : text;
}

std::string FlagEntry(const FlagSpec& flag) {
  std::string text = ".TP\n" + Spelling(flag) + "\n" + Sentence(flag.help);
  const auto list = [&](const char* lead, const std::vector<std::string>& items) {
    if (!items.empty()) absl::StrAppend(&text, lead, BoldList(items), ".\n");
  };
  list(flag.many ? "Any of " : "One of ", flag.choices);
  if (flag.required) {
    text += "Required.\n";
  } else if (!flag.default_value.empty()) {
    list("Default: ", {flag.default_value});
  }
  list("Needs ", flag.needs);
  list("Not with ", flag.excludes);
  return text;
}

std::string Synopsis(const std::string& call, const CommandSpec& command) {
  std::string text = ".SH SYNOPSIS\n" + Bold(call);
  if (!command.subcommands.empty()) text += " " + Italic("COMMAND");
  for (const FlagSpec& flag : command.flags) {
    if (flag.required) text += " " + Spelling(flag);
  }
  text += " [" + Italic("OPTION") + "...]";
  for (const FlagSpec& flag : command.flags) {
    if (flag.positional && !flag.required) text += " [" + Italic(flag.value_name) + "]";
  }
  return text + "\n";
}

std::string OptionsSection(const CommandSpec& command) {
  std::vector<std::string> groups;
  for (const FlagSpec& flag : command.flags) {
    if (std::count(groups.begin(), groups.end(), flag.group) == 0) groups.push_back(flag.group);
  }
  std::string text = ".SH OPTIONS\n";
  for (const std::string& group : groups) {
    if (group != groups.front()) text += ".SS " + Roff(group) + "\n";
    for (const FlagSpec& flag : command.flags) {
      if (flag.group == group) text += FlagEntry(flag);
    }
  }
  return text;
}

// A footer is prose, or "Example:" or "Examples:" and then a command a line.
std::string FooterSection(absl::string_view footer) {
  if (footer.empty()) return "";
  if (!absl::ConsumePrefix(&footer, "Example:") && !absl::ConsumePrefix(&footer, "Examples:")) {
    return ".SH NOTES\n" + Roff(footer) + "\n";
  }
  std::string text = ".SH EXAMPLES\n.EX\n";
  for (const absl::string_view line : absl::StrSplit(footer, '\n', absl::SkipWhitespace())) {
    text += Roff(absl::StripAsciiWhitespace(line)) + "\n";
  }
  return text + ".EE\n";
}

std::string PageName(absl::string_view call) { return absl::StrReplaceAll(call, {{" ", "-"}}); }

std::string Page(const std::string& call, const CommandSpec& command, const std::string& version,
                 const std::vector<std::string>& related) {
  const std::string name = PageName(call);
  std::string text = absl::StrCat(".TH ", Roff(absl::AsciiStrToUpper(name)), " 1 \"\" \"Weft ",
                                  version, "\" \"Weft Manual\"\n.nh\n.ad l\n.SH NAME\n", Roff(name),
                                  " \\- ", Roff(absl::StripSuffix(command.help, ".")), "\n");
  text += Synopsis(call, command);
  if (!command.subcommands.empty()) text += ".SH COMMANDS\n";
  for (const CommandSpec& subcommand : command.subcommands) {
    absl::StrAppend(&text, ".TP\n", Bold(subcommand.name), "\n", Sentence(subcommand.help), "See ",
                    Bold(name + "-" + subcommand.name), "(1).\n");
  }
  text += OptionsSection(command) + FooterSection(command.footer);
  text += ".SH EXIT STATUS\n0 for success, 2 for a wrong call, and 1 for any other failure.\n";
  text += ".SH SEE ALSO\n";
  for (const std::string& page : related) {
    if (page != name) text += Bold(page) + "(1),\n";
  }
  return text + "and the manual in " + Italic("share/doc/weft") + " under Weft\\(aqs prefix.\n";
}

}  // namespace

std::map<std::string, std::string> ManPages(const CommandSpec& program,
                                            const std::string& version) {
  const std::vector<std::string> related = {"weft", "weft-server", "weft-train"};
  std::map<std::string, std::string> pages;
  pages[program.name + ".1"] = Page(program.name, program, version, related);
  for (const CommandSpec& command : program.subcommands) {
    const std::string call = program.name + " " + command.name;
    pages[PageName(call) + ".1"] = Page(call, command, version, related);
  }
  return pages;
}

}  // namespace weft
