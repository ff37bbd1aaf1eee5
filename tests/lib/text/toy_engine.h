#ifndef WEFT_TESTS_LIB_TEXT_TOY_ENGINE_H_
#define WEFT_TESTS_LIB_TEXT_TOY_ENGINE_H_

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "base/random.h"
#include "tests/support/support.h"
#include "text/text_processor.h"
#include "text/tokens.h"

namespace weft {

using Texts = std::vector<std::string>;

inline TextProcessor Trained(const std::string& source, const std::string& target,
                             const std::vector<TextPair>& pairs = {},
                             const std::vector<Term>& terms = {}) {
  return Must(TextProcessor::Train({source, target, false}, pairs, terms, 2));
}

inline const std::vector<TextPair>& SmallCorpus() {
  static const std::vector<TextPair> pairs = {
      {"We press the black cat now, and save it.", "Il dit : « le chat noir de l’homme ! »"},
      {"They add 5 nm of salt in Paris for us.", "Ils vont à Paris, non ?"},
      {"In the US the cat is in the US file.", "Le fichier est ici."},
      {"_Open the file", "_Ouvrir le fichier"},
      {"Do not _open", "Ne pas _ouvrir"}};
  return pairs;
}

// Word by word, with links. An adjective follows its noun, and unknown tokens are copied.
inline TranslatedSentence WordByWord(const PreparedSentence& sentence) {
  static const std::map<std::string, std::string> words = {
      {"the", "le"},           {"cat", "chat"},    {"black", "noir"},   {"now", "maintenant"},
      {"add", "ajoutez"},      {"of", "de"},       {"salt", "sel"},     {"press", "appuyez sur"},
      {"save", "enregistrer"}, {"open", "ouvrir"}, {"file", "fichier"}, {"and", "et"}};
  std::vector<int> order(sentence.tokens.size());
  for (size_t i = 0; i < order.size(); ++i) {
    order[i] = static_cast<int>(i);
    if (i > 0 && sentence.tokens[i - 1] == "black") std::swap(order[i - 1], order[i]);
  }
  TranslatedSentence out;
  for (const int source : order) {
    const auto found = words.find(sentence.tokens[source]);
    for (const std::string& token :
         SplitTokens(found == words.end() ? sentence.tokens[source] : found->second)) {
      out.links.push_back({source, static_cast<int>(out.tokens.size())});
      out.tokens.push_back(token);
    }
  }
  return out;
}

inline FinishedText RunThrough(const TextProcessor& processor, const std::string& text,
                               const std::vector<Term>& terms = {}, const TextSyntax& syntax = {}) {
  const PreparedText prepared = processor.Prepare(text, terms, syntax);
  std::vector<TranslatedSentence> translations;
  translations.reserve(prepared.sentences.size());
  for (const PreparedSentence& sentence : prepared.sentences)
    translations.push_back(WordByWord(sentence));
  return processor.Finish(prepared, translations);
}

inline std::string InFrench(const std::string& text, const std::vector<Term>& terms = {},
                            const TextSyntax& syntax = {}) {
  static const TextProcessor processor =
      Must(TextProcessor::Load(SaveAndOpen(Trained("en", "fr", SmallCorpus()))));
  return RunThrough(processor, text, terms, syntax).text;
}

// Sentences are parted by " / ", and spans shown as "#".
inline std::string Split(const std::string& language, const std::string& text) {
  Texts sentences;
  for (const PreparedSentence& sentence : Trained(language, "en").Prepare(text).sentences) {
    sentences.push_back(absl::StrJoin(sentence.tokens, " "));
  }
  return absl::StrReplaceAll(absl::StrJoin(sentences, " / "), {{"⟦span⟧", "#"}});
}

// The text as an engine would have it that gives `tokens`, linked as "0-0 1-2" says.
inline std::string Forced(const std::string& source, const std::string& target,
                          const std::string& text, const std::string& tokens,
                          const std::string& links, const TextSyntax& syntax = {}) {
  const TextProcessor processor = Trained(
      source, target, source == "en" && target == "fr" ? SmallCorpus() : std::vector<TextPair>());
  return processor
      .Finish(processor.Prepare(text, {}, syntax), {{SplitTokens(tokens), Must(ParseLinks(links))}})
      .text;
}

inline std::string ForcedFrench(const std::string& text, const std::string& tokens,
                                const std::string& links, const TextSyntax& syntax = {}) {
  return Forced("en", "fr", text, tokens, links, syntax);
}

inline size_t Occurrences(const std::string& text, const std::string& part) {
  size_t count = 0;
  for (size_t at = 0; (at = text.find(part, at)) != std::string::npos; at += part.size()) ++count;
  return count;
}

// Drops, repeats, invents and permutes tokens, and links them rightly, wrongly or not at all.
inline TranslatedSentence Mangle(const PreparedSentence& sentence, Random& random) {
  const int size = static_cast<int>(sentence.tokens.size());
  std::vector<std::pair<std::string, int>> words;
  for (int i = 0; i < size; ++i) {
    std::string token = sentence.tokens[i];
    for (const ForcedSpan& span : sentence.forced) {
      if (span.begin == i && random.Below(3) > 0) token = span.target[0];
    }
    for (size_t copies = random.Below(3); copies > 0; --copies) words.emplace_back(token, i);
    if (random.Below(8) == 0) words.emplace_back(random.Below(2) == 0 ? "⟦span⟧" : "<", i);
  }
  if (random.Below(2) == 0) random.Shuffle(words);
  TranslatedSentence out;
  for (const auto& [token, source] : words) {
    const int target = static_cast<int>(out.tokens.size());
    if (random.Below(4) > 0) out.links.push_back({source, target});
    // A term that is linked to another word is that word's translation, and may stay.
    if (random.Below(4) == 0 && token.find("term") == std::string::npos) {
      out.links.push_back({static_cast<int>(random.Below(size + 2)) - 1, target});
    }
    out.tokens.push_back(token);
  }
  return out;
}

}  // namespace weft

#endif  // WEFT_TESTS_LIB_TEXT_TOY_ENGINE_H_
