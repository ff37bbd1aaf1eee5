#include "text/tokenize/patterns.h"

#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <deque>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

struct ProsePattern {
  enum Role {
    kSpan,       // It stands where a word would.
    kBlock,      // It is markup that parts sentences.
    kPair,       // It is markup around its group, which is prose.
    kBlockPair,  // The same, and it parts sentences.
    kCopied,     // It keeps its tokens. See FindCopiedRuns().
  };
  enum Place {
    kAnywhere,
    kApart,      // No word touches it.
    kAfterGap,   // Also, a space or an opening sign comes before it.
    kLineStart,  // Only indentation and the markers of quotations come before it.
  };

  absl::string_view clue;  // Every match holds it, and text without it is not searched.
  Role role;
  Place place;
  absl::string_view regex;  // It matches bytes, and may use kPatternNames.
};

using P = ProsePattern;

const std::pair<absl::string_view, absl::string_view> kPatternNames[] = {
    {"<ARGUMENTS>", R"((?:\[[^\[\]\n]*\]|\{(?:[^{}]|\{[^{}]*\})*\}))"},
    {"<ENVIRONMENT>",
     R"(\{(?:equation|align|gather|multline|eqnarray|displaymath|math|verbatim|lstlisting|minted)\*?\})"},
    {"<DATE>", R"((?:(?:[-/.:, ]{0,2}|'T'|T)(?:(?:mm|ss) a\b|<FIELD>))*)"},
    {"<BEFORE_DATE>", R"((?:(?:<FIELD>)[-/.:, ]{0,2})*)"},
    {"<FIELD>", "y{1,4}|Y{2,4}|M{1,5}|L{3,4}|d{1,4}|D{1,2}|E{1,4}|HH?|hh?|mm|ss|S{2,3}|z{1,4}|Z"},
    {"<KEY>",
     R"((?:[-+=,./;\[\]]\B|(?i:[a-z0-9]|f\d\d?|del|delete|enter|return|tab|esc|escape|space|spacebar|)"
     R"(home|end|ins|insert|backspace|(?:page ?|pg)?(?:up|down|dn)|left|right|plus|minus|break|pause|)"
     R"(print|prtsc|shift|alt|ctrl)\b))"},
    {"<NUMBER>", R"(-?\d+(?:\.\d+)?)"}};

// Of two matches that start together, that of the earlier row wins.
constexpr ProsePattern kProsePatterns[] = {
    // Templates and nested messages: Rails, Unity's colours, i18next, vue-i18n and Android.
    {"[[", P::kSpan, P::kAnywhere, R"(\[\[[^\[\]\n]+\]\])"},
    {"<%", P::kSpan, P::kAnywhere, R"(<%[^<\n]*?%>)"},
    {"<#", P::kSpan, P::kAnywhere, "<#[0-9A-Fa-f]{3,8}>"},
    {"$t(", P::kSpan, P::kAnywhere, R"(\$t\((?:[^()]|\([^()]*\))*\))"},
    {"@", P::kSpan, P::kAfterGap, R"(@(?:\.\w+)?:(?:\w+(?:[.-]\w+)*|\([\w.-]+\)|\{[^{}]*\}))"},
    {"@", P::kSpan, P::kAfterGap, R"(@(?:\w+:)?(?:string|plurals|array)/\w+)"},
    // Formulas. As in Pandoc, "$5 and $10" is none, for the space before its second sign.
    {"$$", P::kSpan, P::kAnywhere, R"(\$\$(?:[^$\s]|\s[^$\n]|\n\$\$)(?:[^$\n]|\n[^$\n])*\n?\$\$)"},
    {"$", P::kSpan, P::kApart, R"(\$[^\s$'",.;:)](?:[^$\n]*[^\s$\\('"/:])?\$)"},
    {"\\(", P::kSpan, P::kAnywhere, R"(\\\((?:[^\\]|\\[^()])+\\\))"},
    {"\\[", P::kSpan, P::kAnywhere,
     R"(\\\[[^\\=^_+]*(?:[=^_+]|\\[A-Za-z])(?:[^\\]|\\[^\[\]])*\\\])"},
    // LaTeX. A bare command that starts as "\n", "\r" or "\t" does must be a well-known one.
    {"\\begin", P::kBlock, P::kAnywhere, R"(\\begin<ENVIRONMENT>(?s:.*?)\\end<ENVIRONMENT>)"},
    {"\\", P::kBlock, P::kAnywhere, R"(\\(?:begin|end)<ARGUMENTS>+)"},
    {"\\item", P::kBlock, P::kAfterGap, R"(\\item(?:\[[^\[\]\n]*\])?)"},
    {"\\", P::kPair, P::kAnywhere, R"(\\(?:emph|underline|text(?:bf|it|sc|sl|sf|rm))\{([^{}]+)\})"},
    {"\\", P::kBlockPair, P::kAnywhere,
     R"(\\(?:title|part|chapter|(?:sub)*section|paragraph|caption)\*?\{([^{}]+)\})"},
    {"\\", P::kSpan, P::kAnywhere,
     R"(\\(?:[a-mo-qsu-zA-Z][A-Za-z]+|ref|text[a-z]*)\*?(?:\[[^\[\]\n]*\])*\{[^{}]*\}<ARGUMENTS>*)"},
    {"\\", P::kSpan, P::kAfterGap,
     R"(\\(?:[a-mo-qsu-zA-Z][A-Za-z]+|newline|newpage|noindent|nabla|neq|rho|rightarrow|)"
     R"(tableofcontents|tau|text[a-z]+|theta|times|today))"},
    // reStructuredText. An admonition's first line is prose, and another directive's is not.
    {"..", P::kBlock, P::kLineStart,
     R"(\.\. +(?:note|warning|tip|hint|important|caution|danger|attention|error|admonition|)"
     R"(seealso|todo|topic|rubric|sidebar)::|\.\. +\[[\w#*-]+\])"},
    {"..", P::kBlock, P::kLineStart, R"(\.\. +(?:(?:\|[^|\n]+\| +)?[\w:+.-]+::|_[^:\n]*:).*)"},
    {":", P::kBlock, P::kLineStart,
     R"(:(?:(?:param|parameter|arg|argument|key|keyword|type|raises?|except|var|ivar|cvar|vartype))"
     R"( [^:\n]+|returns?|rtype|yields?):)"},
    {"::", P::kBlock, P::kAnywhere, R"(::(?m:\r?$))"},
    {":`", P::kSpan, P::kApart, R"((?::[\w.+-]+)+:`[^`]+`)"},
    {"`_", P::kSpan, P::kApart, R"(`[^`\s][^`]*`__?)"},
    {"|", P::kSpan, P::kAfterGap, R"(\|[A-Za-z](?:[\w .-]*\w)?\|_{0,2})"},
    // Markdown's escapes and common extensions: alerts, footnotes, ids, admonitions and tables.
    {"\\", P::kSpan, P::kAnywhere, R"(\\[*_`\[\]#])"},
    {"<", P::kSpan, P::kAnywhere, R"(<(?:https?://|mailto:)[^\s<>]+>)"},
    {"[!", P::kBlock, P::kLineStart, R"(\[![A-Za-z]+\][-+]?)"},
    {"[^", P::kBlock, P::kLineStart, R"(\[\^[\w-]+\]:)"},
    {"[^", P::kSpan, P::kAnywhere, R"(\[\^[\w-]+\])"},
    {"{#", P::kBlock, P::kAfterGap, R"(\{#[\w-]+\}(?m:\r?$))"},
    {":::", P::kBlock, P::kLineStart, R"(:{3,}(?: ?[a-z][\w-]*|(?m:\r?$)))"},
    {"!!! ", P::kBlock, P::kLineStart, R"(!!! [a-z]+(?: "[^"\n]*")?(?m:\r?$))"},
    {"|", P::kBlock, P::kLineStart, R"(\|[-|: ]*-[-|: ]*(?m:\r?$))"},
    // Names.
    {":", P::kSpan, P::kAfterGap, R"(:[A-Za-z_]\w+:?)"},
    {"__", P::kSpan, P::kAfterGap, R"(__(?:init|main|all|dict|doc|class|proto)__)"},
    {"_", P::kCopied, P::kApart, R"([a-z][a-z0-9]*(?:_[a-z0-9]+)+)"},
    {"()", P::kCopied, P::kApart, R"([A-Za-z_]\w*(?:(?:::|->|\.)\w+)*\(\))"},
    {"::", P::kCopied, P::kApart, R"([A-Za-z_]\w*(?:::\w+)+)"},
    // Date patterns, key combinations, and lists of numbers that are to be typed.
    {"yy", P::kCopied, P::kApart, "<BEFORE_DATE>yy(?:yy)?<DATE>"},
    {"YY", P::kCopied, P::kApart, "<BEFORE_DATE>YY(?:YY)?<DATE>"},
    {"MMM", P::kCopied, P::kApart, "<BEFORE_DATE>MMMM?<DATE>"},
    {":mm", P::kCopied, P::kApart, R"(<BEFORE_DATE>[Hh]:mm(?: a\b)?<DATE>)"},
    {"+", P::kCopied, P::kApart,
     R"((?:(?i:ctrl|control|alt|altgr|shift|cmd|command|meta|super|win|windows|option|fn|strg|)"
     R"(umschalt|maj) ?\+ ?)+<KEY>)"},
    {"-", P::kCopied, P::kApart, R"((?:(?:Ctrl|Control|Alt|Shift|Cmd|Command|Meta)-)+<KEY>)"},
    {"]", P::kCopied, P::kAnywhere, R"(\[<NUMBER>(?:, *<NUMBER>)+\])"},
    {")", P::kCopied, P::kAnywhere, R"(\(<NUMBER>(?:, +<NUMBER>)+\))"},
};

const std::deque<RE2>& CompiledPatterns() {
  static const auto* const compiled = [] {
    auto* all = new std::deque<RE2>();
    for (const ProsePattern& pattern : kProsePatterns) {
      std::string regex(pattern.regex);
      for (const auto& name : kPatternNames) absl::StrReplaceAll({name}, &regex);
      all->emplace_back(regex, RE2::Latin1);
    }
    return all;
  }();
  return *compiled;
}

bool StandsRight(ProsePattern::Place place, absl::string_view text, ByteRange match) {
  if (place == P::kAnywhere) return true;
  if (place == P::kLineStart) {
    const size_t last = text.substr(0, match.begin).find_last_not_of(" \t>");
    return last == absl::string_view::npos || text[last] == '\n';
  }
  const char32_t before = CharacterBefore(text, match.begin).code;
  if (ContinuesWord(before) || ContinuesWord(CharacterAt(text, match.end).code)) return false;
  // In "$a/${b}", the second sign starts a variable.
  if (text[match.end - 1] == '$' && IsOneOf(CharacterAt(text, match.end).code, U"{(")) return false;
  if (place == P::kApart) return true;
  // In "[:alpha:]" and "'%s':error", the colon starts no name.
  const bool closes = IsOneOf(before, U"\"'’>") && match.begin > 1 &&
                      text[match.begin - 2] != ' ' &&
                      !IsLetter(CharacterBefore(text, match.begin - 1).code);
  return MayPrecedeMark(before) && before != '[' && !closes;
}

// Calls visit(role, match, its group) for the rows that are `copied`, or for the others.
void ForEachPatternMatch(absl::string_view text, bool copied,
                         absl::FunctionRef<void(ProsePattern::Role, ByteRange, ByteRange)> visit) {
  std::array<bool, 256> present = {};
  for (const unsigned char byte : text) present[byte] = true;
  for (const ProsePattern& pattern : kProsePatterns) {
    if (!present[static_cast<unsigned char>(pattern.clue[0])] ||
        (pattern.role == P::kCopied) != copied || !absl::StrContains(text, pattern.clue)) {
      continue;
    }
    const RE2& regex = CompiledPatterns()[&pattern - kProsePatterns];
    const int groups = regex.NumberOfCapturingGroups();
    std::array<re2::StringPiece, 2> parts;
    const auto range = [&](re2::StringPiece part) {
      const size_t begin = part.data() - text.data();
      return ByteRange{begin, begin + part.size()};
    };
    for (size_t at = 0; regex.Match({text.data(), text.size()}, at, text.size(), RE2::UNANCHORED,
                                    parts.data(), 1 + groups);) {
      const ByteRange match = range(parts[0]);
      const bool fits = StandsRight(pattern.place, text, match);
      if (fits) visit(pattern.role, match, range(parts[groups]));
      // The sign that ended a false match may start a true one.
      at = fits ? match.end : std::max(match.begin + 1, match.end - 1);
    }
  }
}

}  // namespace

std::vector<Mark> FindPatternMarks(absl::string_view text) {
  std::vector<Mark> marks;
  ForEachPatternMatch(text, false, [&](ProsePattern::Role role, ByteRange match, ByteRange group) {
    const size_t size = match.end - match.begin;
    if (role == P::kSpan) return marks.push_back({match.begin, size});
    if (role == P::kBlock) return marks.push_back({match.begin, size, Mark::kVoid, "", true});
    const bool block = role == P::kBlockPair;
    marks.push_back({match.begin, group.begin - match.begin, Mark::kOpens, "\\", block});
    marks.push_back({group.end, match.end - group.end, Mark::kCloses, "\\", block});
  });
  std::stable_sort(marks.begin(), marks.end(),
                   [](const Mark& a, const Mark& b) { return a.offset < b.offset; });
  return marks;
}

std::vector<TokenRange> FindCopiedRuns(absl::string_view text, const std::vector<Token>& tokens) {
  std::vector<bool> copied(tokens.size());
  ForEachPatternMatch(text, true, [&](ProsePattern::Role, ByteRange match, ByteRange) {
    auto token = std::partition_point(tokens.begin(), tokens.end(), [&](const Token& each) {
      return each.surface.data() < text.data() + match.begin;
    });
    for (; token != tokens.end() && token->surface.end() <= text.data() + match.end; ++token)
      copied[token - tokens.begin()] = token->kind != TokenKind::kSpan;
  });
  std::vector<TokenRange> runs;
  for (size_t i = 0; i < tokens.size(); ++i) {
    const Token& token = tokens[i];
    if (!copied[i] && (token.kind != TokenKind::kSymbol || !IsEmoji(token.surface))) continue;
    const bool goes_on = !runs.empty() && runs.back().end == i && !token.starts_sentence &&
                         (token.space.empty() || token.space == " ") &&
                         tokens[i - 1].surface.end() + token.space.size() == token.surface.data();
    if (!goes_on) runs.push_back({i, i});
    ++runs.back().end;
  }
  return runs;
}

}  // namespace weft
