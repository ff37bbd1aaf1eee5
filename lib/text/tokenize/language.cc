#include "text/tokenize/language.h"

#include <unicode/uloc.h>

#include <array>

#include "text/tokenize/characters.h"

namespace weft {
namespace {

struct Abbreviations {
  absl::string_view language;
  absl::string_view anywhere;
  absl::string_view before_number;
  absl::string_view final;
};

// The first row serves every language that has none. Initials and "U.S." need no entry.
constexpr std::array<Abbreviations, 11> kAbbreviations = {{
    {"", "dr prof mr mrs ing vs cf", "no nr fig vol p pp", "etc inc ltd"},
    {"en", "mr mrs ms messrs dr prof rev hon st mt gen col capt lt sgt sen gov vs cf approx dept",
     "no nos art fig figs vol p pp ch sec eq jan feb mar apr jun jul aug sep sept oct nov dec",
     "etc inc ltd corp co jr sr bros ave blvd al"},
    {"fr", "mm mme mmes mlle mlles dr pr mgr st ste cf env av bd apr p.ex c.-à-d vs mr",
     "art fig vol p pp chap tél janv févr avr juil sept oct nov déc", "etc inc cie ex al"},
    {"de",
     "dr prof hr fr st bzw ca vgl ggf evtl inkl exkl zzgl sog bspw bzgl dipl ing geb mio mrd str",
     "nr abs art abb bd kap tel jan feb aug sept okt nov dez", "etc usw co"},
    {"es", "sr sra srta sres dr dra prof lic ing av avda sto sta aprox ej ee vs",
     "art fig vol p pp pág págs núm cap tel", "etc ud uds vd vds uu cía"},
    {"it", "sig sigg dott prof ing avv arch egr gent dr cfr es vs",
     "art fig vol p pp pag cap n tel", "ecc etc"},
    {"pt", "sr sra srta dr dra prof profa eng exmo exma av sto sta aprox ex vs",
     "art fig vol p pp pág cap n tel", "etc ltda cia"},
    {"nl", "dhr mevr mw dr drs prof mr ir ing st bijv bv ca evt incl excl resp zgn vs",
     "nr art fig blz p tel", "enz etc"},
    {"ru", "ул пр проф акад доц св тов напр см ср т", "рис стр табл гл ст п с д тел",
     "г гг др руб коп тыс"},
    {"pl", "dr prof mgr inż ul al św np tzw tzn tj m.in ks godz", "nr art str s ok rys tel",
     "itd itp r tys"},
    {"cs", "dr prof doc ing mgr bc mudr judr např tzv tj sv ul resp", "č str s obr tel",
     "atd apod"},
}};

}  // namespace

absl::string_view ElidedWords(absl::string_view code) {
  return IsAmong(code, "af nl fy") ? "n s t k m r ns" : "";
}

Language Language::Of(absl::string_view tag) {
  std::array<char, ULOC_LANG_CAPACITY> code = {};
  UErrorCode error = U_ZERO_ERROR;
  uloc_getLanguage(std::string(tag).c_str(), code.data(), code.size() - 1, &error);
  Language language;
  if (U_SUCCESS(error)) language.code = code.data();
  if (language.code == "cmn") language.code = "zh";
  const Abbreviations* row = &kAbbreviations.front();
  for (const Abbreviations& candidate : kAbbreviations) {
    if (candidate.language == language.code) row = &candidate;
  }
  language.abbreviations = row->anywhere;
  language.number_abbreviations = row->before_number;
  language.final_abbreviations = row->final;
  if (language.code == "en") language.apostrophe = Apostrophe::kStartsWord;
  if (IsAmong(language.code, "fr it ca oc ga")) language.apostrophe = Apostrophe::kEndsWord;
  language.elided_words = ElidedWords(language.code);
  language.dotted_ordinals = IsAmong(language.code, "de cs sk sl hr sr da nb nn no fi et lv hu is");
  language.capitalizes_nouns = IsAmong(language.code, "de lb gsw");
  language.inward_guillemets = IsAmong(language.code, "de da cs sk sl hr hu pl sv fi");
  return language;
}

}  // namespace weft
