# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest

PACKETS = "--packet-size 60 --packet-rate"
SHORT = "-n 256 -k 96 --crc"


def late(count):
    return lambda soft: np.concatenate([np.random.default_rng(5).standard_normal(count, np.float32), soft])


def reverse(group):
    return lambda soft: soft.reshape(-1, group)[:, ::-1].ravel()


@pytest.mark.parametrize(
    ("sender", "receiver", "spoil", "cure"),
    [
        ("", "", np.negative, "--invert"),
        ("", "", reverse(2), "--reverse 2"),
        ("", "", lambda soft: -reverse(8)(soft), "--reverse 8 --invert"),
        ("", "", lambda soft: (30 * soft).astype(np.int8), "--format int8"),
        ("", "", lambda soft: soft.astype(np.complex64), "--format complex64 --complex real"),
        ("", "", lambda soft: np.packbits(soft > 0, bitorder="little"), "--format packed --reverse 8"),
        ("", "", late(333), "--skip 333"),
        ("", "", lambda soft: -late(5000)(soft), "--invert --skip 5000"),
        (
            "",
            "",
            lambda soft: soft * np.repeat(np.float32([1, -1]), [8192, len(soft) - 8192]),
            "--either-sign",
        ),
        ("", "", lambda soft: (soft > 0).astype(np.float32), "--hard"),
        ("", "--complex real", lambda soft: 1j * soft, "--complex imag"),
        ("", "--complex iq", lambda soft: soft.view(np.complex64).conj(), "--conjugate"),
        ("", "--complex iq", lambda soft: soft.view(np.complex64) * -1j, "--reverse 2 --conjugate"),
        ("", "", lambda soft: np.insert(soft, 5 * 1024, [0, 0, 0]), "--find-boundary"),
        (
            "",
            "",
            lambda soft: np.concatenate([soft[:9216], [0], -soft[9216:]], dtype="f4"),
            "--either-sign --find-boundary",
        ),
        ("-n 1024 -k 480 --systematic", "", np.positive, "--systematic --construction default"),
        ("--natural-order", "", np.negative, "--invert --natural-order"),
        ("--systematic", "", np.positive, "--systematic"),
        ("--crc crc32", "", np.positive, "--crc crc32"),
        ("--crc-initial 0", "", np.positive, "--crc-initial 0x0"),
        ("", "--crc-initial 0", np.positive, "--crc-initial 0xFFFFFFFF"),
        ("--crc-final-xor 0xFFFFFFFF", "", np.negative, "--invert --crc-final-xor 0xFFFFFFFF"),
        ("--crc-initial 0", "", late(333), "--skip 333 --crc-initial 0x0"),
        (
            "--crc crc32 --crc-initial 0 --crc-final-xor 0xFFFFFFFF",
            "",
            np.positive,
            "--crc crc32 --crc-initial 0x0 --crc-final-xor 0xFFFFFFFF",
        ),
        (
            f"{SHORT} crc11 --crc-initial 0 --natural-order",
            f"{SHORT} crc11",
            np.positive,
            "--natural-order --crc-initial 0x0",
        ),
        (
            f"{SHORT} crc16 --crc-initial 0x1D0F --systematic",
            f"{SHORT} crc16",
            np.positive,
            "--systematic --crc-initial 0x1D0F",
        ),
        ("-n 1024 -k 480", "", np.positive, "--construction default"),
        (
            "--natural-order",
            "-n 1024 -k 480",
            np.positive,
            "--natural-order --construction bhattacharyya:0.3",
        ),
        ("--construction pw", "", np.positive, "--construction pw"),
        (f"{PACKETS} 2/3", f"{PACKETS} 1/2", np.positive, "--packet-rate 2/3"),
        (f"{PACKETS} 1/2 --no-interleave", f"{PACKETS} 1/2", np.positive, "--no-interleave"),
        ("--nr pbch", "--nr pbch", lambda soft: -late(10)(soft), "--invert --skip 10"),
    ],
)
def test_the_cure_is_named_and_works(send, receive, data, sender, receiver, spoil, cure):
    recording = spoil(send(data, sender))
    assert receive(recording, receiver).status == 1
    found = receive(recording, f"{receiver} --diagnose")
    assert found.status == 0 and found.out.endswith(f"Decode again: {cure}\n") and found.data is None
    assert receive(recording, f"{receiver} {cure}").data == data


def test_a_code_file_that_is_not_the_senders_is_named(sdpolar, send, receive, data):
    sdpolar("construct -o mine.json --compare")
    assert (
        "mine.json is not the sender's"
        in receive(send(data, "--systematic"), "--diagnose --code mine.json").out
    )


def test_an_unusual_final_xor_is_named(send, receive, data):
    found = receive(send(data, f"{SHORT} crc16 --crc-final-xor 0x5A5A"), f"{SHORT} crc16 --diagnose")
    assert "or has the final XOR 0x5A5A" in found.out


@pytest.mark.parametrize("flags", ["", "--crc-initial 0"])
def test_a_constant_signal_is_not_taken_for_a_crc_that_starts_from_zero(receive, flags):
    soft = np.random.default_rng(0).normal(-1, 0.3, 8000).astype(np.float32)
    assert receive(soft, f"-n 128 --diagnose {flags}").out.startswith("None of")


@pytest.mark.parametrize("more", ["", "--either-sign", "--find-boundary"])
@pytest.mark.parametrize(
    ("sender", "receiver", "whose", "cure"),
    [
        ("-n 1024 -k 480", "", "Python and GRC", "default"),
        ("", "-n 1024 -k 480", "the commands", "bhattacharyya:0.3"),
    ],
)
def test_the_other_default_code_is_named(send, receive, data, sender, receiver, whose, cure, more):
    soft, words = send(data, sender), f"the sender has the default (1024, 480) code of {whose}"
    failure = receive(soft, f"{receiver} {more}")
    assert failure.status == 1 and words in failure.err and f"--construction {cure}" in failure.err
    assert more or words in receive(soft, f"{receiver} --diagnose").out


def test_noise_is_not_blamed_on_the_other_default_code(send, receive, data):
    for sent in (data, bytes(20000)):  # Zeros have one codeword in both codes.
        result = receive(send(sent, sigma=0.9), "-L 1")
        assert result.status == 1 and "default" not in result.err


def test_a_flag_too_many_is_named(send, receive, data):
    assert receive(send(data), "--diagnose --invert").out.endswith("without --invert\n")


@pytest.mark.parametrize(("sigma", "noisy"), [(0.5, False), (0.92, True)])
def test_a_right_reading_is_confirmed(send, receive, data, sigma, noisy):
    result = receive(send(data, sigma=sigma), "--diagnose")
    assert result.status == 0 and result.out.startswith("No mix-up") and ("noise" in result.out) == noisy


@pytest.mark.parametrize("code", ["-n 128", "-n 64 --crc crc6", "-n 64 --crc crc11"])
@pytest.mark.parametrize("level", [0, 1])
def test_noise_and_silence_are_given_no_cure(receive, code, level):
    result = receive(level * np.random.default_rng(0).standard_normal(4000, np.float32), f"{code} --diagnose")
    assert result.status == 1 and result.out.startswith("None of")


@pytest.mark.parametrize(
    ("count", "flags", "message"),
    [(0, "", "empty"), (9, "", "shorter than one frame"), (2000, "--crc none", "CRC")],
)
def test_what_cannot_be_diagnosed_is_refused(receive, count, flags, message):
    result = receive(np.ones(count, np.float32), f"--diagnose {flags}")
    assert result.status == 2 and message in result.err
