#include "app/instruments/words.h"

#include "app/capture/frame_range.h"

#include <QString>
#include <fmt/core.h>

#include <cmath>
#include <map>

namespace packmon::instruments {

std::vector<std::string_view> wordsOf(std::string_view text, std::string_view separators)
{
    std::vector<std::string_view> words;
    for (auto start = text.find_first_not_of(separators); start != std::string_view::npos;) {
        const auto end = text.find_first_of(separators, start);
        words.push_back(text.substr(start, end - start));
        start = text.find_first_not_of(separators, end);
    }
    return words;
}

std::string squeezed(std::string_view text)
{
    std::string result = lowerCase(text);
    std::erase_if(result, [](char letter) { return letter >= 0 && letter <= ' '; });
    return result;
}

std::string plainLetters(std::string_view text)
{
    static const std::map<char32_t, std::string_view> spellings{
        {U'ä', "ae"}, {U'ö', "oe"},  {U'ü', "ue"},  {U'Ä', "Ae"}, {U'Ö', "Oe"},  {U'Ü', "Ue"},
        {U'ß', "ss"}, {U'Ω', "Ohm"}, {U'°', "deg"}, {U'μ', "u"},  {U'±', "+/-"}, {U'–', "-"},
        {U'—', "-"},  {U'−', "-"},   {U'’', "'"},   {U'„', "\""}, {U'“', "\""},  {U'”', "\""},
        {U'×', "x"},  {U'≤', "<="},  {U'≥', ">="},  {U'\t', " "}};
    std::string plain;
    const QString composed =
        QString::fromStdString(std::string(text)).normalized(QString::NormalizationForm_KC);
    for (const char32_t code : composed.toStdU32String()) {
        // An accented letter decomposes into the plain one and its accent. Qt drops a byte order
        // mark.
        const QString parts = QString::fromUcs4(&code, 1).normalized(QString::NormalizationForm_D);
        if (parts.isEmpty())
            continue;
        const char16_t base = parts.at(0).unicode();
        if (const auto found = spellings.find(code); found != spellings.end())
            plain += found->second;
        else
            plain += base >= ' ' && base <= '~' ? static_cast<char>(base) : '?';
    }
    return plain;
}

std::string secondsText(double seconds)
{
    return durationText(std::llround(std::min(seconds, 1e15)) * 1000);
}

Finding findingOf(std::string rule, Gravity severity, std::string title, std::string message,
                  std::string nextStep)
{
    return {.rule = std::move(rule),
            .severity = severity,
            .title = std::move(title),
            .message = std::move(message),
            .nextStep = std::move(nextStep)};
}

} // namespace packmon::instruments
