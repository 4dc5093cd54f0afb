# Completion for vuicc. Where it offers nothing, bash falls back on file names.
# _vuicc_describe, which the build appends, sets a command's options and words.

_vuicc_offer() {
    mapfile -t -O ${#COMPREPLY[@]} COMPREPLY < <(compgen "$@" -- "${COMP_WORDS[COMP_CWORD]}")
}

_vuicc() {
    local command='' options='' valued='' first='' settings=''
    local previous=${COMP_WORDS[COMP_CWORD - 1]}
    ((COMP_CWORD == 1)) || command=${COMP_WORDS[1]}
    _vuicc_describe "$command"
    COMPREPLY=()

    if [[ $previous == -- ]]; then
        _vuicc_offer -c
    elif [[ " ${COMP_WORDS[*]:0:COMP_CWORD} " == *' -- '* || " = : $valued " == *" $previous "* ]]; then
        return
    elif [[ ${COMP_WORDS[COMP_CWORD]} == -* ]]; then
        _vuicc_offer -W "--help $options $valued"
    elif ((COMP_CWORD <= 2)); then
        _vuicc_offer -W "$first"
    elif [[ "$first " != *" $previous "* ]]; then # after a verb comes a file
        _vuicc_offer -W "$settings"
        ((${#COMPREPLY[@]} == 0)) || compopt -o nospace 2>/dev/null
    fi
}

complete -o default -F _vuicc vuicc
