// What each command code does in the master, and how long it takes.
#include "usb/simulator/master.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace packmon::sim {
namespace {

constexpr unsigned replyAt = 0x0F40;
constexpr unsigned flagsAt = 0x0F41;
constexpr unsigned readDataAt = 0x0F50;
constexpr unsigned commandAt = 0x0F80;
constexpr unsigned commandDataAt = 0x0F8C;
constexpr unsigned rowTailAt = 0x0FC0;
constexpr unsigned programListAt = 0x0820;
constexpr unsigned stagedImageAt = 0x0840;
constexpr std::uint32_t eepromAt = 0x7FFC00;

constexpr std::uint8_t bootloaderFlag = 0x20;
constexpr std::uint8_t doneFlag = 0x40;
constexpr std::uint8_t replyFlag = 0x80;

/// No host can react to a key or to "active" before a few reports have shown it.
constexpr Micros reactionTime = 6 * millisecond;

/// A job with Run high may finish the write that it is in, but not go on for longer.
constexpr Micros timeToFinishWrite = 200 * millisecond;

bool isOneOf(int code, std::initializer_list<int> codes)
{
    return std::find(codes.begin(), codes.end(), code) != codes.end();
}

bool isBootloaderRow(std::size_t row)
{
    return row == 2 || row == 3 || row >= 496;
}

std::uint16_t keyPort(const Keys& keys)
{
    return (keys.run ? 1 : 0) | (keys.accessory ? 2 : 0) | (keys.ignition ? 4 : 0) |
           (keys.reverse ? 8 : 0);
}

bool hasWholeBootloader(const MasterFlash& flash, const World& world)
{
    const auto sameBootloader = [&](const MasterFlash& image) {
        for (std::size_t word = 0; word < flash.size(); ++word) {
            if (isBootloaderRow(word / 32) && flash[word] != image[word])
                return false;
        }
        return true;
    };
    const auto& images = world.wholeMasterImages;
    return images.empty() ? flash[0x7C16 / 2] != 0xFFFFFF
                          : std::any_of(images.begin(), images.end(), sameBootloader);
}

} // namespace

std::uint32_t Master::commandAddress() const
{
    return ramWord(commandAt + 8) | std::uint32_t{ramWord(commandAt + 10)} << 16;
}

std::vector<std::uint16_t> Master::commandWords() const
{
    std::vector<std::uint16_t> words;
    for (unsigned offset = 0; offset < 8; offset += 2) {
        if (const std::uint16_t word = ramWord(commandAt + offset); word & 0x8000)
            words.push_back(word & 0x1FF);
    }
    return words;
}

void Master::startCommand(World& world)
{
    const int code = at(commandAt + 15);
    if (code == 0)
        return;
    const bool known = (code <= 17 && !isOneOf(code, {4, 6, 7})) || code == 31;
    const bool needsApplication = code >= 13 && code <= 17;
    if (!known || (at(commandAt + 14) & 0x80) || (needsApplication && phase == Phase::bootloader)) {
        world.broke(Rule::onlyKnownCodes);
        return;
    }
    checkCommand(code, world);
    runningCode_ = code;
    finishAt_ = world.now + duration(code, world) + (motoring ? world.dice.below(650) : 0);
}

void Master::checkCommand(int code, World& world)
{
    const auto words = commandWords();
    const bool isStop = code == 12 || (code == 15 && words == std::vector<std::uint16_t>{0x179});
    if (motoring && world.now - activeSince_ > reactionTime && !isStop &&
        !isOneOf(code, {10, 11, 17, 31}))
        world.broke(Rule::onlySafeCodesWhileActive);

    const bool writesModule = code == 15 && words.size() == 4 && words[1] == 7;
    const bool entersBootloaders =
        code == 16 && !words.empty() && words[0] == 0x1AC && words.size() > 1 && words[1] == 0x153;
    const bool writes = isOneOf(code, {1, 2, 3, 5, 14}) || writesModule || entersBootloaders;
    if (writes && phase == Phase::application && world.now - runLowAt_ > timeToFinishWrite)
        world.broke(Rule::runLowForWrites);
}

Micros Master::duration(int code, World& world)
{
    switch (code) {
    case 1:
    case 2:
    case 3:
    case 5:
        return 2600;
    case 8:
    case 9:
        return 480;
    case 12:
    case 15:
        return 600;
    case 13:
        checkResult_ = checkModule(world);
        return checkResult_ == 2 ? 1400 : 13 * millisecond;
    case 14: {
        Micros listed = 0;
        for (unsigned index = 0; index < 120; ++index)
            listed += (ramWord(programListAt + index / 8 * 2) >> (index % 8 * 2) & 3) == 1 ? 1 : 0;
        return millisecond + listed * 3700 * millisecond;
    }
    case 16:
        slowSendMayRunUntil_ = world.now + 2 * millisecond;
        // Stock waits 400 us, and 96 for each of four words, whether it sends them or not.
        return 784 + world.dice.below(120 + static_cast<int>(faults.slowSendLag));
    default:
        return 50;
    }
}

void Master::finishCommand(World& world)
{
    const int code = std::exchange(runningCode_, 0);
    if (isOneOf(code, {1, 2, 3, 5, 8, 9, 11, 13, 14}))
        at(flagsAt) |= doneFlag;
    if (code >= 13 && code <= 16)
        slowBus = code == 16;
    switch (code) {
    case 1:
    case 2:
        return changeRow(code == 1, world);
    case 3:
    case 5:
        return changeEepromWord(code == 3);
    case 8:
    case 9:
        return readProgram(code == 8 ? 2 : 16);
    case 10:
        return writeRam(world);
    case 11:
        return readRam();
    case 12:
        return enterBootloaderOrReset(world);
    case 13:
        at(readDataAt) = octet(checkResult_);
        at(readDataAt + 1) = at(commandDataAt);
        return;
    case 14:
        return programModules(world);
    case 15:
    case 16:
        return sendWords(code == 16, world);
    case 17:
        return takeReply();
    default:
        at(flagsAt) &= bootloaderFlag;
    }
}

void Master::changeRow(bool erase, World& world)
{
    const std::size_t row = commandAddress() / 64;
    if (row >= 512 || isBootloaderRow(row) == (phase == Phase::bootloader)) {
        world.broke(Rule::flashFromTheRightProgram);
        phase = Phase::hung;
        return;
    }
    rowErases += erase ? 1 : 0;
    if (faults.ignoresWrites)
        return;
    // Code 2 starts before its own report is in, so the row's head is that of the report before.
    const auto byte = [&](std::size_t index) -> std::uint32_t {
        return index < 32 ? rowHead_.at(index) : at(rowTailAt + static_cast<unsigned>(index) - 32);
    };
    for (std::size_t index = 0; index < 32; ++index) {
        std::uint32_t& word = flash.at(row * 32 + index);
        const auto data = byte(3 * index) | byte(3 * index + 1) << 8 | byte(3 * index + 2) << 16;
        word = erase ? 0xFFFFFF : word & data;
    }
    if (!erase && static_cast<int>(row) == faults.stubbornRow && faults.stubbornWrites > 0) {
        --faults.stubbornWrites;
        flash.at(row * 32 + 7) ^= 0x000400;
    }
}

void Master::changeEepromWord(bool erase)
{
    const std::size_t index = (commandAddress() - eepromAt) / 2;
    if (index >= eeprom.size() || faults.ignoresWrites)
        return;
    eepromWrites += erase ? 0 : 1;
    eeprom.at(index) = erase ? 0xFFFF : eeprom.at(index) & ramWord(commandDataAt);
}

void Master::readProgram(unsigned words)
{
    for (unsigned index = 0; index < words; ++index) {
        const std::uint32_t address = commandAddress() + 2 * index;
        std::uint32_t word = 0;
        if (address / 2 < flash.size())
            word = flash.at(address / 2);
        else if (address >= eepromAt && (address - eepromAt) / 2 < eeprom.size())
            word = eeprom.at((address - eepromAt) / 2);
        for (unsigned byte = 0; byte < 3; ++byte)
            at(readDataAt + 3 * index + byte) = octet(word >> 8 * byte);
    }
}

void Master::readRam()
{
    const auto read = [&](unsigned address) -> std::uint16_t {
        if (address == 0x020E)
            return 0x0510 | (bus.overrun ? 2 : 0) | (bus.queue.empty() ? 0 : 1);
        if (address == 0x0214)
            return slowBus ? 15 : 1;
        if (address == 0x02D4)
            return keyPort(keys);
        return address >= ramStart && address + 1 < ramStart + ram.size() ? ramWord(address) : 0;
    };
    const unsigned address = commandAddress() & 0xFFFE;
    const std::array words{read(address), read(address + 2)};
    putWord(readDataAt, words[0]);
    putWord(readDataAt + 2, words[1]);
}

void Master::writeRam(World& world)
{
    const std::uint32_t address = commandAddress();
    const std::uint16_t word = ramWord(commandDataAt);
    if (address == 0x020E && word == 0x0400) {
        bus.clearReceiver();
        return;
    }
    if (address == 0x0210 && word == 0x0179 && phase == Phase::bootloader) {
        bus.send({std::span(&word, 1), slowBus}, world);
        return;
    }
    if (address % 2 != 0 || address < programListAt ||
        address >= stagedImageAt + Module::applicationBytes) {
        world.broke(Rule::onlyKnownRam);
        return;
    }
    const bool tunable = address >= 0x0EB0 && address <= 0x0EB4;
    if (address == 0x0EB0 && word == 0 && !tablesRuined)
        world.broke(Rule::onlyKnownRam);
    tablesRuined = tablesRuined || (!tunable && address != 0x0F00);
    putWord(address, word);
}

void Master::enterBootloaderOrReset(World& world)
{
    if (phase == Phase::application && !hasWholeBootloader(flash, world)) {
        world.broke(Rule::noResetOfBrokenMaster);
        phase = Phase::hung;
        return;
    }
    if (phase == Phase::application) {
        phase = Phase::bootloader;
        motoring = false;
        at(flagsAt) |= bootloaderFlag | doneFlag;
        return;
    }
    if (keys.run && keys.ignition)
        world.broke(Rule::noResetIntoMotoring);
    reset(world);
}

void Master::sendWords(bool slow, World& world)
{
    const auto words = commandWords();
    // Words that were under way when the motor started find the modules in another state.
    const RuleBook rules = world.rules;
    bus.send({words, slow}, world);
    if (motoring && world.now - activeSince_ <= reactionTime)
        world.rules = rules;
}

void Master::takeReply()
{
    const auto reply = bus.takeReply();
    at(flagsAt) = reply ? octet(replyFlag | *reply >> 8) : 0;
    if (reply)
        at(replyAt) = octet(*reply);
}

/// 1 good, 2 silent, 3 wrong.
int Master::checkModule(World& world)
{
    const int address = ramWord(commandDataAt);
    int result = 2;
    for (Module& module : bus.modules) {
        if (module.mode == Module::Mode::bootloader && module.onBus(world)) {
            world.broke(Rule::noFastWordsToBootloader);
            module.hearMotoring(world);
        } else if (module.address() == address && module.understandsFastWords(world)) {
            const auto inAnyOf256 = [&](double rate) {
                return world.dice.chance(1 - std::pow(1 - rate, 256));
            };
            if (inAnyOf256(module.faults.corruptRate))
                result = 3;
            else if (result != 3)
                result = inAnyOf256(module.faults.dropRate + module.faults.lateRate) ? 2 : 1;
        }
    }
    // A reply that was waiting is taken for the first echo.
    if (!bus.queue.empty())
        return 3;
    return bus.overrun ? 2 : result;
}

void Master::programModules(World& world)
{
    // The master enters with AC 53 and an address, which a module that is there already would run.
    for (const Module& module : bus.modules) {
        if (module.mode == Module::Mode::bootloader && module.onBus(world))
            world.broke(Rule::onlyKnownCodes);
    }
    for (unsigned index = 0; index < 120; ++index) {
        const unsigned listWord = programListAt + index / 8 * 2;
        const unsigned shift = index % 8 * 2;
        if ((ramWord(listWord) >> shift & 3) != 1)
            continue;
        const auto result =
            static_cast<unsigned>(programModule(static_cast<int>(index) + 1, world));
        putWord(listWord,
                static_cast<std::uint16_t>((ramWord(listWord) & ~(3U << shift)) | result << shift));
    }
    for (Module& module : bus.modules)
        module.restart(world, 1600 * millisecond);
}

/// 0 good, 1 no bootloader, 2 silent, 3 verify failed.
int Master::programModule(int address, World& world)
{
    int result = 2;
    for (Module& module : bus.modules) {
        if (module.address() != address || !module.onBus(world))
            continue;
        if (module.faults.noBootloader)
            return 1;
        std::copy_n(&at(stagedImageAt), Module::applicationBytes, module.flash.begin());
        result = 0;
        if (module.faults.stubbornWrites > 0) {
            --module.faults.stubbornWrites;
            module.flash.at(static_cast<std::size_t>(module.faults.stubbornPage) * 32 + 5) ^= 0x10;
            result = 3;
        }
    }
    return result;
}

} // namespace packmon::sim
