#include "card/crypto/contexts.h"

#include <openssl/core_names.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

struct contexts {
    EVP_CIPHER_CTX *ciphers[CIPHER_MODE_COUNT];
    EVP_MD_CTX *digests[DIGEST_KIND_COUNT];
    EVP_MAC_CTX *hmac;
    EVP_CIPHER_CTX *block_cipher;
    uint8_t block_key[AES_KEY_LEN];
    bool has_block_key;
};

static pthread_once_t slot_once = PTHREAD_ONCE_INIT;
static pthread_key_t slot;
static bool slot_exists;

static void free_contexts(void *pointer)
{
    struct contexts *contexts = pointer;
    for (size_t i = 0; i < CIPHER_MODE_COUNT; i++)
        EVP_CIPHER_CTX_free(contexts->ciphers[i]);
    for (size_t i = 0; i < DIGEST_KIND_COUNT; i++)
        EVP_MD_CTX_free(contexts->digests[i]);
    EVP_MAC_CTX_free(contexts->hmac);
    EVP_CIPHER_CTX_free(contexts->block_cipher);
    WIPE(contexts->block_key);
    free(contexts);
}

static void create_slot(void)
{
    slot_exists = pthread_key_create(&slot, free_contexts) == 0;
}

/* A thread that outlives dlclose() must not call into the unloaded library. */
__attribute__((destructor)) static void delete_slot(void)
{
    if (slot_exists)
        pthread_key_delete(slot);
}

static struct contexts *thread_contexts(void)
{
    if (pthread_once(&slot_once, create_slot) != 0 || !slot_exists)
        return NULL;
    struct contexts *contexts = pthread_getspecific(slot);
    if (contexts)
        return contexts;
    contexts = calloc(1, sizeof(*contexts));
    if (contexts && pthread_setspecific(slot, contexts) == 0)
        return contexts;
    free(contexts);
    return NULL;
}

static EVP_CIPHER_CTX *new_cipher(const char *name)
{
    EVP_CIPHER *cipher = EVP_CIPHER_fetch(NULL, name, NULL);
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    if (!cipher || !context || !EVP_EncryptInit_ex2(context, cipher, NULL, NULL, NULL)) {
        EVP_CIPHER_CTX_free(context);
        context = NULL;
    }
    EVP_CIPHER_free(cipher);
    return context;
}

EVP_CIPHER_CTX *thread_cipher(enum cipher_mode mode)
{
    static const char *const names[] = {
        [CIPHER_ECB] = "AES-128-ECB",
        [CIPHER_CTR] = "AES-128-CTR",
        [CIPHER_GCM] = "AES-128-GCM",
    };
    struct contexts *contexts = thread_contexts();
    if (!contexts)
        return NULL;
    if (!contexts->ciphers[mode])
        contexts->ciphers[mode] = new_cipher(names[mode]);
    return contexts->ciphers[mode];
}

EVP_CIPHER_CTX *thread_block_cipher(const uint8_t key[AES_KEY_LEN])
{
    struct contexts *contexts = thread_contexts();
    if (!contexts)
        return NULL;
    if (contexts->has_block_key &&
        secret_equal(BYTES_OF(contexts->block_key), bytes_at(key, AES_KEY_LEN)))
        return contexts->block_cipher;
    if (!contexts->block_cipher)
        contexts->block_cipher = new_cipher("AES-128-ECB");
    memcpy(contexts->block_key, key, AES_KEY_LEN);
    contexts->has_block_key = contexts->block_cipher &&
                              EVP_EncryptInit_ex2(contexts->block_cipher, NULL, key, NULL, NULL);
    return contexts->has_block_key ? contexts->block_cipher : NULL;
}

static EVP_MD_CTX *new_digest(const char *name)
{
    EVP_MD *digest = EVP_MD_fetch(NULL, name, NULL);
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    if (!digest || !context || !EVP_DigestInit_ex2(context, digest, NULL)) {
        EVP_MD_CTX_free(context);
        context = NULL;
    }
    EVP_MD_free(digest);
    return context;
}

EVP_MD_CTX *thread_digest(enum digest_kind kind)
{
    static const char *const names[] = {
        [DIGEST_MD5] = "MD5",
        [DIGEST_SHA256] = "SHA256",
    };
    struct contexts *contexts = thread_contexts();
    if (!contexts)
        return NULL;
    if (!contexts->digests[kind])
        contexts->digests[kind] = new_digest(names[kind]);
    EVP_MD_CTX *context = contexts->digests[kind];
    return context && EVP_DigestInit_ex2(context, NULL, NULL) ? context : NULL;
}

static EVP_MAC_CTX *new_hmac(void)
{
    char digest[] = "SHA256";
    const OSSL_PARAM parameters[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, digest, 0),
        OSSL_PARAM_construct_end(),
    };
    EVP_MAC *mac = EVP_MAC_fetch(NULL, "HMAC", NULL);
    EVP_MAC_CTX *context = mac ? EVP_MAC_CTX_new(mac) : NULL;
    if (context && !EVP_MAC_CTX_set_params(context, parameters)) {
        EVP_MAC_CTX_free(context);
        context = NULL;
    }
    EVP_MAC_free(mac);
    return context;
}

EVP_MAC_CTX *thread_hmac(void)
{
    struct contexts *contexts = thread_contexts();
    if (!contexts)
        return NULL;
    if (!contexts->hmac)
        contexts->hmac = new_hmac();
    return contexts->hmac;
}
